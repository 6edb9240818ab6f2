/* libbs2mime: BS2000 (EBCDIC) text in MIME mail, to and from UTF-8.
 *
 * No call prints or exits. Every call but bs2mime_register() may be made from several threads at
 * once, as long as they share nothing but options that no thread changes. Text in errors and
 * reports is UTF-8 with control characters escaped, so it is safe for a terminal or a log.
 */
#ifndef BS2MIME_H
#define BS2MIME_H

#include <gmime/gmime.h>

G_BEGIN_DECLS

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/**
 * Bs2mimeError:
 * @BS2MIME_ERROR_OPTION: an unknown option, value or charset name
 * @BS2MIME_ERROR_DATA: input that cannot be converted exactly
 * @BS2MIME_ERROR_NO_INPUT: the input does not exist
 * @BS2MIME_ERROR_IO: a read, write, lock or space failure; trying again may help
 * @BS2MIME_ERROR_TABLE: a table file that cannot be read or understood
 * @BS2MIME_ERROR_REGISTER: the charsets could not be made known to iconv
 * @BS2MIME_ERROR_STOPPED: the report function asked to stop
 *
 * The codes of the error domain %BS2MIME_ERROR.
 */
typedef enum {
    BS2MIME_ERROR_OPTION,
    BS2MIME_ERROR_DATA,
    BS2MIME_ERROR_NO_INPUT,
    BS2MIME_ERROR_IO,
    BS2MIME_ERROR_TABLE,
    BS2MIME_ERROR_REGISTER,
    BS2MIME_ERROR_STOPPED
} Bs2mimeError;

#define BS2MIME_ERROR (bs2mime_error_quark())
GQuark bs2mime_error_quark(void);

/**
 * Bs2mimeAction:
 * @BS2MIME_ACTION_DECODE: EBCDIC text parts to UTF-8
 * @BS2MIME_ACTION_ENCODE: text parts to EBCDIC
 * @BS2MIME_ACTION_INSPECT: report on every part what decoding would do, and write nothing
 * @BS2MIME_ACTION_TEXT: plain text, not mail, from the charset "from", or one that is recognised,
 *   to the charset "to"; in a tree, each host file
 *
 * What to do with an input.
 */
typedef enum {
    BS2MIME_ACTION_DECODE,
    BS2MIME_ACTION_ENCODE,
    BS2MIME_ACTION_INSPECT,
    BS2MIME_ACTION_TEXT
} Bs2mimeAction;

/**
 * Bs2mimeOptions:
 *
 * Settings for a conversion. Wherever options are taken, %NULL means the defaults.
 */
typedef struct Bs2mimeOptions Bs2mimeOptions;

/**
 * Bs2mimeReport:
 *
 * What happened to one message. It is reference-counted, and never changes once it is handed out.
 */
typedef struct Bs2mimeReport Bs2mimeReport;

/**
 * Bs2mimeReportFunc:
 * @report: valid until the function returns, or longer with bs2mime_report_ref()
 * @user_data: (closure): as given to bs2mime_options_set_report_func()
 *
 * Is called for each message, in order, on the thread that asked for the conversion.
 *
 * Returns: %TRUE to go on, %FALSE to end the conversion with %BS2MIME_ERROR_STOPPED. In
 *   Python, to return nothing is to return %FALSE.
 */
typedef gboolean (*Bs2mimeReportFunc)(const Bs2mimeReport *report, gpointer user_data);

/**
 * bs2mime_register:
 * @error: where to put an error, which says what to do
 *
 * Makes the built-in charsets known to iconv, and so to stock GMime. Call it first in main():
 * glibc fixes its list of modules at the first iconv_open() or setlocale(), and the call changes
 * the environment for a moment. Nothing else in this library needs it.
 *
 * Returns: whether iconv now knows the charsets
 */
gboolean bs2mime_register(GError **error);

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
 * @filter: a filter from bs2mime_filter_new()
 * @error: where to put the first fault, with its offset
 *
 * A reset starts a new text, but the answer for the old one holds until the filter gets more input.
 * So the call also serves after g_mime_data_wrapper_write_to_stream(), which resets its stream.
 *
 * Returns: whether the latest text was converted exactly
 */
gboolean bs2mime_filter_check(GMimeFilter *filter, GError **error);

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
 */
GMimeMessage *bs2mime_parse_stream(GMimeStream *in, const Bs2mimeOptions *options, GError **error);

/**
 * bs2mime_parse_message:
 * @parser: a parser, placed before a message
 * @options: (nullable): the options
 * @error: where to put an error
 *
 * Parses a message and attaches filters to its EBCDIC parts, so that they read as UTF-8. GMime
 * parses it unchecked; for mail from strangers, use bs2mime_parse_stream().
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
 * #GMimeStreamFilter, which a flush would end.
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
 */
gboolean bs2mime_convert_files(Bs2mimeAction action, const char *const *inputs,
                               const Bs2mimeOptions *options, GError **error);

/**
 * bs2mime_dump_charset:
 * @name: a charset
 * @options: (nullable): options, for their site tables
 * @error: where to put an error
 *
 * Returns: (transfer full): its table, in the format that the option "table" reads
 */
char *bs2mime_dump_charset(const char *name, const Bs2mimeOptions *options, GError **error);

/**
 * bs2mime_describe_charsets:
 * @name: (nullable): a charset, or %NULL for all
 * @options: (nullable): options, for their site tables
 * @error: where to put an error
 *
 * Returns: (transfer full): for people to read, the chart of @name or the list of charsets
 */
char *bs2mime_describe_charsets(const char *name, const Bs2mimeOptions *options, GError **error);

GType bs2mime_options_get_type(void);

/**
 * bs2mime_options_new: (constructor)
 *
 * Returns: (transfer full): the default options
 */
Bs2mimeOptions *bs2mime_options_new(void);

/**
 * bs2mime_options_copy:
 * @options: the options
 *
 * Returns: (transfer full): a copy that can be changed on its own
 */
Bs2mimeOptions *bs2mime_options_copy(const Bs2mimeOptions *options);

/**
 * bs2mime_options_free:
 * @options: (nullable) (transfer full): the options
 */
void bs2mime_options_free(Bs2mimeOptions *options);

/**
 * bs2mime_options_set:
 * @options: the options
 * @name: a long option of bs2mime(1) without its dashes, such as "on-error"
 * @value: its value; "true" or "false" for an option that takes none
 * @error: where to put an error
 *
 * Sets one option. "table", "read-as", "expect" and "attachments" add to a list, and a table must
 * be added before another option names it. With "wording" set to "rules", hints are worded for the
 * milter's rules file, and not for the command line. "skip-file" names one file, such as the
 * program's own log, that is neither read nor copied if a tree has it.
 *
 * Returns: whether the name and the value are valid
 */
gboolean bs2mime_options_set(Bs2mimeOptions *options, const char *name, const char *value,
                             GError **error);

/**
 * bs2mime_options_set_report_func:
 * @options: the options
 * @func: (nullable) (scope notified) (closure user_data) (destroy destroy): the function
 * @user_data: passed to @func
 * @destroy: (nullable): frees @user_data when the options and their copies are done with it
 *
 * Sets the function that gets warnings and results.
 */
void bs2mime_options_set_report_func(Bs2mimeOptions *options, Bs2mimeReportFunc func,
                                     gpointer user_data, GDestroyNotify destroy);

GType bs2mime_report_get_type(void);

/**
 * bs2mime_report_ref:
 * @report: the report
 *
 * Returns: (transfer full): the same report, to keep after the report function has returned
 */
Bs2mimeReport *bs2mime_report_ref(const Bs2mimeReport *report);

/**
 * bs2mime_report_unref:
 * @report: (nullable) (transfer full): the report
 */
void bs2mime_report_unref(Bs2mimeReport *report);

/**
 * bs2mime_report_get_file:
 * @report: the report
 *
 * Returns: (type filename) (transfer none) (nullable): the path of the input, with nothing escaped,
 *   so it is not safe for a terminal; %NULL for standard input or a stream
 */
const char *bs2mime_report_get_file(const Bs2mimeReport *report);

/**
 * bs2mime_report_is_message:
 * @report: the report
 *
 * Returns: %FALSE for a report that only carries warnings about a file or a mailbox, or that is
 *   about a file in a tree that is no mail; the latter has the cause "not-a-message"
 */
gboolean bs2mime_report_is_message(const Bs2mimeReport *report);

/**
 * bs2mime_report_is_host_file:
 * @report: the report
 *
 * Returns: whether it is about a file that is no mail, and holds EBCDIC
 */
gboolean bs2mime_report_is_host_file(const Bs2mimeReport *report);

/**
 * bs2mime_report_is_changed:
 * @report: the report
 *
 * Returns: whether the output differs from the input
 */
gboolean bs2mime_report_is_changed(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_converted:
 * @report: the report
 *
 * Returns: the number of parts that were converted or relabelled
 */
guint bs2mime_report_get_converted(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_kept:
 * @report: the report
 *
 * Returns: (transfer none) (array zero-terminated=1): for each thing left unconverted, its cause
 *   as one of the words that bs2mime(1) lists
 */
const char *const *bs2mime_report_get_kept(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_warnings:
 * @report: the report
 *
 * Returns: (transfer none) (array zero-terminated=1): lines that say where, what and what to do
 */
const char *const *bs2mime_report_get_warnings(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_ebcdic:
 * @report: a report from %BS2MIME_ACTION_INSPECT
 *
 * Returns: (transfer none) (array zero-terminated=1): for people to read, each charset and layout
 *   of EBCDIC that the message is known to hold, labelled or not
 */
const char *const *bs2mime_report_get_ebcdic(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_left:
 * @report: a report from %BS2MIME_ACTION_INSPECT
 *
 * Returns: (transfer none) (array zero-terminated=1): each cause for which decoding would leave
 *   EBCDIC in the message: a word that bs2mime(1) lists, or "unlabelled"
 */
const char *const *bs2mime_report_get_left(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_recognised:
 * @report: a report from %BS2MIME_ACTION_INSPECT
 *
 * Returns: (transfer none) (array zero-terminated=1): for each text whose content clearly shows how
 *   to read it, the charsets that read it so, separated by spaces; for a text in doubt, "?" and
 *   then those of all its readings, the likeliest first
 */
const char *const *bs2mime_report_get_recognised(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_unread:
 * @report: a report from %BS2MIME_ACTION_INSPECT
 *
 * Returns: (transfer none) (array zero-terminated=1): what was not looked into: "attachment" for
 *   one that could hide a host file, "mailbox" for an input that may hold many messages, and
 *   "store" for a Cyrus spool, a dbox or Thunderbird's IMAP cache
 */
const char *const *bs2mime_report_get_unread(const Bs2mimeReport *report);

/**
 * bs2mime_report_detect_helps:
 * @report: a report from %BS2MIME_ACTION_INSPECT, or one made with the option "verbose"
 *
 * Returns: whether the option "detect" would convert more of the message, or convert it better
 */
gboolean bs2mime_report_detect_helps(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_progress:
 * @report: the report
 *
 * Returns: the share of the input that is done, from 0 to 1, or -1 if its size is unknown. For a
 *   tree it is known only with the option "progress", which counts the files first.
 */
double bs2mime_report_get_progress(const Bs2mimeReport *report);

/**
 * bs2mime_report_to_text:
 * @report: the report
 *
 * Returns: (transfer full): the parts and what happens to each, as lines for people to read
 */
char *bs2mime_report_to_text(const Bs2mimeReport *report);

/**
 * bs2mime_report_to_json:
 * @report: the report
 *
 * Returns: (transfer full): one JSON object on one line, without a line end
 */
char *bs2mime_report_to_json(const Bs2mimeReport *report);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifndef __GI_SCANNER__
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimeOptions, bs2mime_options_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimeReport, bs2mime_report_unref)
#endif

G_END_DECLS

#endif
