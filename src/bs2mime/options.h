/* Options, and what they are. */
#ifndef BS2MIME_OPTIONS_H
#define BS2MIME_OPTIONS_H

#include <bs2mime/base.h>
#include <gio/gio.h>

BS2MIME_BEGIN_DECLS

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
 * Sets one option, or adds to it if it is a list. A table must be added before another option names
 * it. These are for programs alone:
 *
 * "digests" gives the SHA-256 members of a report's JSON. "edits" is for
 * bs2mime_report_get_edits(), "originals" for bs2mime_part_get_original(), "progress" for
 * bs2mime_report_get_progress(), and "verbose" for bs2mime_report_detect_helps().
 *
 * With "wording" set to "rules", hints are worded for a rules file, and not for the command line;
 * with "part-rules", each hint for a part is a rule for that part.
 * "skip-file" names one file, such as the program's own log, that is neither read nor copied if a
 * tree has it.
 *
 * Returns: whether the name and the value are valid
 */
gboolean bs2mime_options_set(Bs2mimeOptions *options, const char *name, const char *value,
                             GError **error);

/**
 * bs2mime_options_get:
 * @options: the options
 * @name: as for bs2mime_options_set()
 *
 * Returns: (transfer full) (nullable): its value, as bs2mime_options_set() takes it; for a list,
 *   the last one. %NULL if it has not been set and has no fixed default, or if there is no such
 *   option.
 *
 * Since: 1.3
 */
char *bs2mime_options_get(const Bs2mimeOptions *options, const char *name);

/**
 * bs2mime_options_get_all:
 * @options: the options
 *
 * Returns: (transfer full) (array zero-terminated=1): "NAME=VALUE" for all that has been set, in
 *   that order, and without what was set anew later
 *
 * Since: 1.3
 */
char **bs2mime_options_get_all(const Bs2mimeOptions *options);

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

/**
 * bs2mime_options_set_cancellable:
 * @options: the options
 * @cancellable: (nullable): what another thread or a report function may cancel
 *
 * Once it is cancelled, a call that was given these options, or a later copy, cleans up and fails
 * with %G_IO_ERROR_CANCELLED. As after any error, each file is then whole, in its old form or its
 * new one. A read that blocks in a #GMimeStream is not broken off, and a filter is not stopped.
 *
 * Since: 1.3
 */
void bs2mime_options_set_cancellable(Bs2mimeOptions *options, GCancellable *cancellable);

/**
 * Bs2mimeOptionFlags:
 * @BS2MIME_OPTION_IS_LIST: each value that is set adds to it
 * @BS2MIME_OPTION_IS_FOR_RUN: it is about files or a whole run, so a rule cannot have it
 * @BS2MIME_OPTION_IS_FOR_MESSAGE: it is about a whole message, so a part rule cannot have it
 *
 * What kind of option it is.
 *
 * Since: 1.3
 */
typedef enum {
    BS2MIME_OPTION_IS_LIST = 1 << 0,
    BS2MIME_OPTION_IS_FOR_RUN = 1 << 1,
    BS2MIME_OPTION_IS_FOR_MESSAGE = 1 << 2
} Bs2mimeOptionFlags;

GType bs2mime_option_flags_get_type(void);

/**
 * Bs2mimeOptionGroup:
 * @BS2MIME_OPTION_GROUP_OTHER: none of these
 * @BS2MIME_OPTION_GROUP_READING: what to read
 * @BS2MIME_OPTION_GROUP_RESULT: how the result looks
 * @BS2MIME_OPTION_GROUP_PLACE: where it goes
 * @BS2MIME_OPTION_GROUP_RULES: settings for single messages and files
 * @BS2MIME_OPTION_GROUP_LIMITS: limits
 *
 * The question that an option answers, for a help text.
 *
 * Since: 1.3
 */
typedef enum {
    BS2MIME_OPTION_GROUP_OTHER,
    BS2MIME_OPTION_GROUP_READING,
    BS2MIME_OPTION_GROUP_RESULT,
    BS2MIME_OPTION_GROUP_PLACE,
    BS2MIME_OPTION_GROUP_RULES,
    BS2MIME_OPTION_GROUP_LIMITS
} Bs2mimeOptionGroup;

GType bs2mime_option_group_get_type(void);

/**
 * bs2mime_option_get_group:
 * @name: an option
 *
 * Returns: its group
 *
 * Since: 1.3
 */
Bs2mimeOptionGroup bs2mime_option_get_group(const char *name);

/**
 * bs2mime_list_options:
 *
 * Returns: (transfer full) (array zero-terminated=1): the names of all options, in the order for a
 *   help text
 *
 * Since: 1.3
 */
char **bs2mime_list_options(void);

/**
 * bs2mime_option_get_flags:
 * @name: an option
 *
 * Returns: its flags; none if there is no such option
 *
 * Since: 1.3
 */
Bs2mimeOptionFlags bs2mime_option_get_flags(const char *name);

/**
 * bs2mime_option_get_help:
 * @name: an option
 * @action: what it is to be used for
 *
 * Returns: (nullable): what it does, for people to read; %NULL if it has no effect on that action,
 *   or is for programs alone
 *
 * Since: 1.3
 */
const char *bs2mime_option_get_help(const char *name, Bs2mimeAction action);

/**
 * bs2mime_option_get_syntax:
 * @name: an option
 * @action: what it is to be used for
 *
 * Returns: (nullable): the name of its value in capitals, or its choices with "|" between them;
 *   %NULL if it is only true or false, or has no help
 *
 * Since: 1.3
 */
const char *bs2mime_option_get_syntax(const char *name, Bs2mimeAction action);

BS2MIME_END_DECLS

#ifndef __GI_SCANNER__
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimeOptions, bs2mime_options_free)
#endif

#endif
