/* Filters for text that is not mail. */
#ifndef BS2MIME_FILTER_H
#define BS2MIME_FILTER_H

#include <bs2mime/base.h>

BS2MIME_BEGIN_DECLS

/**
 * bs2mime_filter_new_full:
 * @from: (nullable): any charset that bs2mime(1) takes; %NULL for the option "from"
 * @to: (nullable): likewise, for the option "to"; by default it is UTF-8
 * @options: (nullable): the options, of which it keeps a copy
 * @error: where to put an error
 *
 * Makes a filter that gives the same bytes as `bs2mime text` with these options, but unpacks no
 * gzip and has no limit on size and no cancellable. Unless "on-error" says to replace, it writes
 * nothing from the first fault on. Ask bs2mime_filter_check() at the end. The report function gets
 * any warnings when the text is complete.
 *
 * It holds back up to 64 KiB of the start while it looks at them, unless it reads lines or fixed
 * records into UTF-8 that does not start as markup. A #GMimeStreamFilter returns 0 from a read
 * meanwhile, so read until g_mime_stream_eos(), or flush after writing. Input after a flush starts
 * a new text.
 *
 * What needs the whole file is refused with %BS2MIME_ERROR_OPTION: no charset to read, and
 * "records" set to "auto". Use bs2mime_recognise() for that.
 *
 * Returns: (transfer full): the filter, or %NULL
 *
 * Since: 1.3
 */
GMimeFilter *bs2mime_filter_new_full(const char *from, const char *to,
                                     const Bs2mimeOptions *options, GError **error);

/**
 * bs2mime_filter_new:
 * @from: "utf-8" or the name of an EBCDIC charset
 * @to: likewise
 * @error: where to put an error
 *
 * Makes a filter that recodes exactly by the table, line ends included. A filter cannot fail, so
 * it writes U+FFFD, or `?` in EBCDIC, for what it cannot convert; ask bs2mime_filter_check().
 *
 * From UTF-8, it holds back the first bytes of a character until the rest comes. A read from a
 * #GMimeStreamFilter that gets only those returns 0, so read until g_mime_stream_eos().
 *
 * Returns: (transfer full): the filter, or %NULL for an unknown charset
 */
GMimeFilter *bs2mime_filter_new(const char *from, const char *to, GError **error);

/**
 * bs2mime_filter_check:
 * @filter: a filter from this library
 * @error: where to put the first fault, with its offset
 *
 * A reset starts a new text, but the answer for the old one holds until the filter gets more input.
 * So the call also serves after g_mime_data_wrapper_write_to_stream(), which resets its stream.
 *
 * Returns: whether the latest text was converted exactly; %FALSE too while some of it is held back
 */
gboolean bs2mime_filter_check(GMimeFilter *filter, GError **error);

BS2MIME_END_DECLS

#endif
