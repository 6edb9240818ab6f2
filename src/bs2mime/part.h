/* What happened to one part. */
#ifndef BS2MIME_PART_H
#define BS2MIME_PART_H

#include <bs2mime/reading.h>
#include <bs2mime/rules.h>
#include <bs2mime/warning.h>

BS2MIME_BEGIN_DECLS

/**
 * Bs2mimePartAction:
 * @BS2MIME_PART_NONE: there is nothing to do to its body
 * @BS2MIME_PART_CONVERT: its text is converted
 * @BS2MIME_PART_RELABEL: only its label is corrected
 * @BS2MIME_PART_KEEP: it should be converted, but stays as it is
 *
 * What is done to a part.
 *
 * Since: 1.3
 */
typedef enum {
    BS2MIME_PART_NONE,
    BS2MIME_PART_CONVERT,
    BS2MIME_PART_RELABEL,
    BS2MIME_PART_KEEP
} Bs2mimePartAction;

GType bs2mime_part_action_get_type(void);

/**
 * Bs2mimePart:
 *
 * What happened to one MIME part, or to a host file that is no mail. It is reference-counted, and
 * never changes.
 *
 * Since: 1.3
 */
typedef struct Bs2mimePart Bs2mimePart;

GType bs2mime_part_get_type(void);

/**
 * bs2mime_part_ref:
 * @part: the part
 *
 * Returns: (transfer full): the same part
 *
 * Since: 1.3
 */
Bs2mimePart *bs2mime_part_ref(const Bs2mimePart *part);

/**
 * bs2mime_part_unref:
 * @part: (nullable) (transfer full): the part
 *
 * Since: 1.3
 */
void bs2mime_part_unref(Bs2mimePart *part);

/**
 * bs2mime_part_get_number:
 * @part: the part
 *
 * Returns: its number in warnings and in JSON, such as "1.2"; the message itself is "1"
 *
 * Since: 1.3
 */
const char *bs2mime_part_get_number(const Bs2mimePart *part);

/**
 * bs2mime_part_get_path:
 * @part: the part
 *
 * GMime 3.2.13 cannot jump to the only part of an enclosed message, though it gives it a path.
 * bs2mime_part_find() reaches that too.
 *
 * Returns: (nullable): its path for g_mime_part_iter_jump_to(), such as "2"; %NULL for a part that
 *   has none, or that lies in a message which had to be decoded first
 *
 * Since: 1.3
 */
const char *bs2mime_part_get_path(const Bs2mimePart *part);

/**
 * bs2mime_part_find:
 * @part: the part
 * @message: the message that its report is about
 *
 * Returns: (transfer none) (nullable): its object in GMime's tree; %NULL if GMime does not open
 *   what holds it
 *
 * Since: 1.3
 */
GMimeObject *bs2mime_part_find(const Bs2mimePart *part, GMimeMessage *message);

/**
 * bs2mime_part_get_filename:
 * @part: the part
 *
 * Returns: (nullable): its decoded file name, as the sender chose it, so it may have slashes
 *
 * Since: 1.3
 */
const char *bs2mime_part_get_filename(const Bs2mimePart *part);

/**
 * bs2mime_part_get_content_type:
 * @part: the part
 *
 * Returns: the type that it came with, in lower case, such as "application/octet-stream"
 *
 * Since: 1.3
 */
const char *bs2mime_part_get_content_type(const Bs2mimePart *part);

/**
 * bs2mime_part_get_action:
 * @part: the part
 *
 * Returns: what is done to it
 *
 * Since: 1.3
 */
Bs2mimePartAction bs2mime_part_get_action(const Bs2mimePart *part);

/**
 * bs2mime_part_is_exact:
 * @part: the part
 *
 * Returns: %FALSE if "on-error" has let characters of its text or its header be replaced or spelt
 *
 * Since: 1.3
 */
gboolean bs2mime_part_is_exact(const Bs2mimePart *part);

/**
 * bs2mime_part_get_rule:
 * @part: the part
 *
 * Returns: (transfer none) (nullable): its part rule
 *
 * Since: 1.3
 */
const Bs2mimeRule *bs2mime_part_get_rule(const Bs2mimePart *part);

/**
 * bs2mime_part_get_cause:
 * @part: the part
 *
 * Returns: (nullable): if it is kept, why, as one of the words that bs2mime(1) lists
 *
 * Since: 1.3
 */
const char *bs2mime_part_get_cause(const Bs2mimePart *part);

/**
 * bs2mime_part_get_hint:
 * @part: the part
 *
 * Returns: (transfer none) (nullable): the first thing to try, to convert it or to read it
 *   otherwise
 *
 * Since: 1.3
 */
const Bs2mimeHint *bs2mime_part_get_hint(const Bs2mimePart *part);

/**
 * bs2mime_part_get_reading:
 * @part: the part
 *
 * Returns: (transfer none) (nullable): how its EBCDIC text is read or, if it stays, was recognised;
 *   %NULL if it has none
 *
 * Since: 1.3
 */
const Bs2mimeReading *bs2mime_part_get_reading(const Bs2mimePart *part);

/**
 * bs2mime_part_get_original:
 * @part: a part that was converted or kept
 * @error: where to put an error
 *
 * Gives the content as it came, with the transfer encoding taken off. It needs the option
 * "originals", under which a report holds such parts, in a temporary file if they are large.
 *
 * Returns: (transfer full): a stream of its own, or %NULL
 *
 * Since: 1.3
 */
GMimeStream *bs2mime_part_get_original(const Bs2mimePart *part, GError **error);

/**
 * bs2mime_part_try_reading:
 * @part: as for bs2mime_part_get_original()
 * @reading: (nullable): such as a rival; %NULL for what bs2mime_recognise() finds with the options
 * @options: (nullable): the options
 * @error: where to put an error
 *
 * Reads the original anew, and changes neither the message nor the report. Unless "on-error" says
 * to replace, a reading that does not fit fails with %BS2MIME_ERROR_DATA.
 *
 * Returns: (transfer full): the text in UTF-8, or %NULL
 *
 * Since: 1.3
 */
GMimeStream *bs2mime_part_try_reading(const Bs2mimePart *part, const Bs2mimeReading *reading,
                                      const Bs2mimeOptions *options, GError **error);

BS2MIME_END_DECLS

#ifndef __GI_SCANNER__
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimePart, bs2mime_part_unref)
#endif

#endif
