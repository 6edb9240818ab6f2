/* How a host file is read. */
#ifndef BS2MIME_READING_H
#define BS2MIME_READING_H

#include <bs2mime/base.h>

BS2MIME_BEGIN_DECLS

/**
 * Bs2mimeCertainty:
 * @BS2MIME_CERTAINTY_TOLD: a label or the options say all of it
 * @BS2MIME_CERTAINTY_SURE: the bytes clearly show the rest
 * @BS2MIME_CERTAINTY_GUESS: a rival may be right
 *
 * How far a reading can be trusted.
 *
 * Since: 1.3
 */
typedef enum {
    BS2MIME_CERTAINTY_TOLD,
    BS2MIME_CERTAINTY_SURE,
    BS2MIME_CERTAINTY_GUESS
} Bs2mimeCertainty;

GType bs2mime_certainty_get_type(void);

/**
 * Bs2mimeReading:
 *
 * One way to read EBCDIC text. Its strings are those that the options take. It is
 * reference-counted, and never changes.
 *
 * Since: 1.3
 */
typedef struct Bs2mimeReading Bs2mimeReading;

GType bs2mime_reading_get_type(void);

/**
 * bs2mime_reading_ref:
 * @reading: the reading
 *
 * Returns: (transfer full): the same reading
 *
 * Since: 1.3
 */
Bs2mimeReading *bs2mime_reading_ref(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_unref:
 * @reading: (nullable) (transfer full): the reading
 *
 * Since: 1.3
 */
void bs2mime_reading_unref(Bs2mimeReading *reading);

/**
 * bs2mime_recognise:
 * @stream: a file that is not mail, from its position to its end
 * @options: (nullable): the options; what they tell is not looked for
 * @error: where to put an error
 *
 * Finds how `bs2mime text` would read the file, but unpacks no gzip and has no limit on size. A
 * stream that can seek is left where it was, and so is a #GMimeStreamFilter at its start. A pipe is
 * used up. What is not EBCDIC text fails with %BS2MIME_ERROR_DATA, and the error says what it is.
 *
 * Returns: (transfer full): the reading, or %NULL
 *
 * Since: 1.3
 */
Bs2mimeReading *bs2mime_recognise(GMimeStream *stream, const Bs2mimeOptions *options,
                                  GError **error);

/**
 * bs2mime_reading_get_charset:
 * @reading: the reading
 *
 * Returns: (nullable): the charset's name; %NULL if there is too much doubt about its letters, and
 *   then the rivals are the choices
 *
 * Since: 1.3
 */
const char *bs2mime_reading_get_charset(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_get_records:
 * @reading: the reading
 *
 * Returns: the layout, such as "lines", "variable" or "fixed:80"
 *
 * Since: 1.3
 */
const char *bs2mime_reading_get_records(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_get_print_control:
 * @reading: the reading
 *
 * Returns: "none", "bs2000", "asa" or "machine"
 *
 * Since: 1.3
 */
const char *bs2mime_reading_get_print_control(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_get_newline:
 * @reading: the reading
 *
 * Returns: (nullable): the line end that was told or found, such as "15"; %NULL for records, and
 *   where lines simply end as the charset has it
 *
 * Since: 1.3
 */
const char *bs2mime_reading_get_newline(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_get_key_length:
 * @reading: the reading
 *
 * Returns: the bytes that are dropped from the start of each record
 *
 * Since: 1.3
 */
guint bs2mime_reading_get_key_length(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_get_certainty:
 * @reading: the reading
 *
 * Returns: how far it can be trusted
 *
 * Since: 1.3
 */
Bs2mimeCertainty bs2mime_reading_get_certainty(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_get_rivals:
 * @reading: the reading
 *
 * Returns: (transfer none) (array zero-terminated=1): the other readings that may be right, each of
 *   which differs from this one in one respect
 *
 * Since: 1.3
 */
Bs2mimeReading *const *bs2mime_reading_get_rivals(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_get_findings:
 * @reading: the reading
 *
 * Returns: (transfer none) (array zero-terminated=1): what recognition warns of, as words that
 *   bs2mime(1) lists, such as "layout-in-doubt"
 *
 * Since: 1.3
 */
const char *const *bs2mime_reading_get_findings(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_get_also_fit:
 * @reading: the reading
 *
 * Returns: (transfer none) (array zero-terminated=1): other charsets that give the same text
 *
 * Since: 1.3
 */
const char *const *bs2mime_reading_get_also_fit(const Bs2mimeReading *reading);

/**
 * bs2mime_reading_make_filter:
 * @reading: the reading
 * @options: (nullable): options for what is written, such as "to" and "on-error"
 * @error: where to put an error
 *
 * As bs2mime_filter_new_full(), for text that is read so. Into UTF-8, it holds back only the start
 * of markup.
 *
 * Returns: (transfer full): the filter, or %NULL, as for a reading with no charset
 *
 * Since: 1.3
 */
GMimeFilter *bs2mime_reading_make_filter(const Bs2mimeReading *reading,
                                         const Bs2mimeOptions *options, GError **error);

BS2MIME_END_DECLS

#ifndef __GI_SCANNER__
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimeReading, bs2mime_reading_unref)
#endif

#endif
