/* What happened to one message. */
#ifndef BS2MIME_REPORT_H
#define BS2MIME_REPORT_H

#include <bs2mime/part.h>

BS2MIME_BEGIN_DECLS

GType bs2mime_report_get_type(void);

/**
 * bs2mime_report_ref:
 * @report: the report
 *
 * Returns: (transfer full): the same report, to keep after the report function has returned
 *
 * Since: 1.1
 */
Bs2mimeReport *bs2mime_report_ref(const Bs2mimeReport *report);

/**
 * bs2mime_report_unref:
 * @report: (nullable) (transfer full): the report
 *
 * Since: 1.1
 */
void bs2mime_report_unref(Bs2mimeReport *report);

/**
 * bs2mime_report_get_file:
 * @report: the report
 *
 * Returns: (type filename) (transfer none) (nullable): the path of the input, with nothing escaped,
 *   so it is not safe for a terminal; %NULL for standard input or a stream
 *
 * Since: 1.3
 */
const char *bs2mime_report_get_file(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_index:
 * @report: the report
 *
 * Returns: the message's number in an mbox, from 1; elsewhere 0
 *
 * Since: 1.3
 */
gint64 bs2mime_report_get_index(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_place:
 * @report: the report
 *
 * Returns: (transfer full): what its warnings start with, such as "in.mbox: message 3"; empty for
 *   one message on standard input or in a stream
 *
 * Since: 1.3
 */
char *bs2mime_report_get_place(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_rule:
 * @report: the report
 *
 * Returns: (transfer none) (nullable): the rule of its message or file; %NULL if there are no rules
 *
 * Since: 1.3
 */
const Bs2mimeRule *bs2mime_report_get_rule(const Bs2mimeReport *report);

/**
 * bs2mime_report_count_guesses:
 * @report: the report
 *
 * Returns: how many of its parts, or whether its host file, recognition was not sure of
 *
 * Since: 1.3
 */
guint bs2mime_report_count_guesses(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_message_id:
 * @report: the report
 *
 * Returns: (nullable): the Message-ID, without its angle brackets; %NULL if there is none, or if
 *   the message could not be parsed
 *
 * Since: 1.3
 */
const char *bs2mime_report_get_message_id(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_time:
 * @report: the report
 *
 * Returns: (transfer full): when the work on the message began, in UTC
 *
 * Since: 1.3
 */
GDateTime *bs2mime_report_get_time(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_version:
 * @report: the report
 *
 * Returns: the version of the library that made it
 *
 * Since: 1.3
 */
const char *bs2mime_report_get_version(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_parts:
 * @report: the report
 *
 * Returns: (transfer none) (array zero-terminated=1): in their order, the parts that are changed or
 *   kept; from %BS2MIME_ACTION_INSPECT, all parts
 *
 * Since: 1.3
 */
Bs2mimePart *const *bs2mime_report_get_parts(const Bs2mimeReport *report);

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
 *
 * Since: 1.2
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
 * bs2mime_report_get_warning:
 * @report: the report
 * @index: a place in the list of bs2mime_report_get_warnings(), from 0
 *
 * Returns: (transfer none) (nullable): what that line was made from; %NULL past the last
 *
 * Since: 1.3
 */
const Bs2mimeWarning *bs2mime_report_get_warning(const Bs2mimeReport *report, guint index);

/**
 * Bs2mimeEdit:
 * @offset: where it starts in the input
 * @size: the bytes that it replaces; 0 for a new field, and -1 for all the rest
 * @new_offset: where it starts in the output
 * @new_size: the bytes that it has there; -1 for all the rest
 *
 * A place where the output differs from the input. Offsets count from the start of the message's
 * own bytes, with its "From " line if it has one.
 *
 * Since: 1.3
 */
typedef struct {
    gint64 offset;
    gint64 size;
    gint64 new_offset;
    gint64 new_size;
} Bs2mimeEdit;

GType bs2mime_edit_get_type(void);

/**
 * bs2mime_report_get_edits:
 * @report: a report made with the option "edits", by a call that converts bytes
 * @count: (out): where to put their number
 *
 * Tells a program that must ask for each change, as a milter does, what to ask for. Each field of
 * the message's own header that is changed or added is one edit, with its line end. A changed body
 * is the last. A message that is all EBCDIC, or in an emlx file, is one edit as a whole.
 *
 * Returns: (transfer none) (array length=count): the edits, in their order
 *
 * Since: 1.3
 */
const Bs2mimeEdit *bs2mime_report_get_edits(const Bs2mimeReport *report, guint *count);

/**
 * bs2mime_report_get_ebcdic:
 * @report: a report from %BS2MIME_ACTION_INSPECT
 *
 * Returns: (transfer none) (array zero-terminated=1): for people to read, each charset and layout
 *   of EBCDIC that the message is known to hold, labelled or not
 *
 * Since: 1.1
 */
const char *const *bs2mime_report_get_ebcdic(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_left:
 * @report: a report from %BS2MIME_ACTION_INSPECT
 *
 * Returns: (transfer none) (array zero-terminated=1): each cause for which decoding would leave
 *   EBCDIC in the message: a word that bs2mime(1) lists, or "unlabelled"
 *
 * Since: 1.1
 */
const char *const *bs2mime_report_get_left(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_recognised:
 * @report: a report from %BS2MIME_ACTION_INSPECT
 *
 * Returns: (transfer none) (array zero-terminated=1): for each text whose content clearly shows how
 *   to read it, the charsets that read it so, separated by spaces; for a text in doubt, "?" and
 *   then those of all its readings, the likeliest first
 *
 * Since: 1.2
 */
const char *const *bs2mime_report_get_recognised(const Bs2mimeReport *report);

/**
 * bs2mime_report_get_unread:
 * @report: a report from %BS2MIME_ACTION_INSPECT
 *
 * Returns: (transfer none) (array zero-terminated=1): what was not looked into: "attachment" for
 *   one that could hide a host file, "mailbox" for an input that may hold many messages, and
 *   "store" for a Cyrus spool, a dbox or Thunderbird's IMAP cache
 *
 * Since: 1.2
 */
const char *const *bs2mime_report_get_unread(const Bs2mimeReport *report);

/**
 * bs2mime_report_detect_helps:
 * @report: a report from %BS2MIME_ACTION_INSPECT, or one made with the option "verbose"
 *
 * Returns: whether the option "detect" would convert more of the message, or convert it better
 *
 * Since: 1.1
 */
gboolean bs2mime_report_detect_helps(const Bs2mimeReport *report);

/**
 * bs2mime_report_unpack_helps:
 * @report: a report from %BS2MIME_ACTION_INSPECT
 *
 * Returns: whether the option "unpack" would look into more of the message
 *
 * Since: 1.3
 */
gboolean bs2mime_report_unpack_helps(const Bs2mimeReport *report);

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

BS2MIME_END_DECLS

#ifndef __GI_SCANNER__
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimeReport, bs2mime_report_unref)
#endif

#endif
