/* Messages, mailboxes and files. */
#ifndef BS2MIME_MAIL_H
#define BS2MIME_MAIL_H

#include <bs2mime/base.h>

BS2MIME_BEGIN_DECLS

/**
 * bs2mime_parse_stream:
 * @in: one message, read from its position to its end; it is not needed afterwards
 * @options: (nullable): the options
 * @error: where to put an error
 *
 * Decodes a message as bs2mime_convert_stream() does, and has GMime parse the result. This is the
 * call for mail from strangers. Whatever "on-error" says, it fails with %BS2MIME_ERROR_DATA, before
 * GMime sees anything, for input that is no message, is past a limit, or has header fields that
 * would crash or stall GMime. A "format" of several messages, such as "mbox", is refused with
 * %BS2MIME_ERROR_OPTION.
 *
 * Returns: (transfer full): the message, or %NULL
 *
 * Since: 1.1
 */
GMimeMessage *bs2mime_parse_stream(GMimeStream *in, const Bs2mimeOptions *options, GError **error);

/**
 * Bs2mimeMessageFunc:
 * @message: (nullable): the decoded message. If it is referenced and kept, one over 256 KiB
 *   holds a file descriptor.
 * @report: as for a #Bs2mimeReportFunc
 * @user_data: (closure): as given to bs2mime_foreach_message()
 *
 * Is called for each report, in order, on the thread that asked for the walk. There is no message
 * for a file that is no mail, for a warning about a file, and for a message that
 * bs2mime_parse_stream() would refuse; the report says which.
 *
 * Returns: as a #Bs2mimeReportFunc does
 *
 * Since: 1.3
 */
typedef gboolean (*Bs2mimeMessageFunc)(GMimeMessage *message, const Bs2mimeReport *report,
                                       gpointer user_data);

/**
 * bs2mime_foreach_message:
 * @input: (type filename) (nullable): a file or a directory; %NULL for standard input
 * @options: (nullable): the options
 * @func: (scope call) (closure user_data): the function
 * @user_data: passed to @func
 * @error: where to put an error
 *
 * Gives each message as bs2mime_parse_stream() would, from whatever bs2mime_convert_file() reads: a
 * message, an emlx file, an mbox, any of these in gzip, a Maildir or a tree. Unless "format" says
 * otherwise, a directory is walked as a tree. It writes nothing there, and its memory does not grow
 * with the number of messages.
 *
 * Returns: whether all of the input was read
 *
 * Since: 1.3
 */
gboolean bs2mime_foreach_message(const char *input, const Bs2mimeOptions *options,
                                 Bs2mimeMessageFunc func, gpointer user_data, GError **error);

/**
 * bs2mime_parse_message:
 * @parser: a parser, placed before a message
 * @options: (nullable): the options
 * @error: where to put an error
 *
 * Parses a message and attaches filters to its EBCDIC parts, so that they read as UTF-8. GMime
 * parses it unchecked; for mail from strangers, use bs2mime_parse_stream().
 *
 * Its report has no digests or edits, since GMime's tree does not keep the bytes as they came.
 *
 * Returns: (transfer full): the message, or %NULL
 */
GMimeMessage *bs2mime_parse_message(GMimeParser *parser, const Bs2mimeOptions *options,
                                    GError **error);

/**
 * bs2mime_write_message:
 * @message: the message, which is left unchanged
 * @out: where to write
 * @options: (nullable): the options
 * @error: where to put an error
 *
 * Serializes a message with its text parts in EBCDIC. @out is flushed, unless it is a
 * #GMimeStreamFilter, which a flush would end. Its report has no digests or edits, since a tree has
 * no bytes to compare with.
 *
 * Returns: whether the output is complete
 */
gboolean bs2mime_write_message(GMimeMessage *message, GMimeStream *out,
                               const Bs2mimeOptions *options, GError **error);

/**
 * bs2mime_convert_stream:
 * @action: what to do
 * @in: read from its position to its end; one message, unless the option "format" names an mbox
 * @out: (nullable): where to write; %NULL for a dry run
 * @options: (nullable): the options
 * @error: where to put an error
 *
 * Copies @in to @out byte for byte, except for what is converted. Header fields keep their order:
 * one may get a new value, new ones follow the last, and none is removed. @out is flushed as by
 * bs2mime_write_message().
 *
 * Returns: whether the output is complete
 */
gboolean bs2mime_convert_stream(Bs2mimeAction action, GMimeStream *in, GMimeStream *out,
                                const Bs2mimeOptions *options, GError **error);

/**
 * bs2mime_convert_file:
 * @action: what to do
 * @input: (type filename) (nullable): a message, an mbox, a Maildir or a tree; %NULL for standard
 * input
 * @output: (type filename) (nullable): %NULL for standard output
 * @options: (nullable): the options
 * @error: where to put an error
 *
 * Converts as bs2mime_convert_stream() does. An output file appears only once it is complete. If
 * @output is @input, it is converted in place, under the locks that delivery agents use. In a
 * Cyrus spool, a dbox or Thunderbird's IMAP cache, that is refused with %BS2MIME_ERROR_OPTION.
 *
 * While it holds locks or temporary files, it blocks SIGHUP, SIGINT, SIGQUIT and SIGTERM on the
 * calling thread. If one comes, it cleans up and fails with %BS2MIME_ERROR_IO, and the signal is
 * then delivered. For that to hold, the program's other threads must block these signals.
 *
 * Returns: whether the output is complete
 */
gboolean bs2mime_convert_file(Bs2mimeAction action, const char *input, const char *output,
                              const Bs2mimeOptions *options, GError **error);

/**
 * bs2mime_convert_files:
 * @action: what to do; not %BS2MIME_ACTION_TEXT
 * @inputs: (array zero-terminated=1) (element-type filename): files and directories
 * @options: (nullable): the options
 * @error: where to put an error
 *
 * Converts each input in its place, or inspects it, as bs2mime_convert_file() does, and files of
 * one message in parallel. If one does not exist, nothing is done. If one cannot be read or
 * written, it gets a warning, the others are done, and the call then fails.
 *
 * Returns: whether all are complete
 *
 * Since: 1.1
 */
gboolean bs2mime_convert_files(Bs2mimeAction action, const char *const *inputs,
                               const Bs2mimeOptions *options, GError **error);

/**
 * bs2mime_verify:
 * @original: (type filename): a message, an mbox, a host file or a directory
 * @copy: (type filename): what was made of it
 * @options: (nullable): the options, for their tables and the report function
 * @error: where to put an error
 *
 * Checks that each converted part of @copy is the conversion of its original, and that all else is
 * equal. Each message and each other file gets a report, with the parts that were converted. One
 * that is not right has the cause "lost", "added" or "altered", and the call then ends with
 * %BS2MIME_ERROR_DIFFERS.
 *
 * Returns: whether @copy is a true one
 *
 * Since: 1.3
 */
gboolean bs2mime_verify(const char *original, const char *copy, const Bs2mimeOptions *options,
                        GError **error);

BS2MIME_END_DECLS

#endif
