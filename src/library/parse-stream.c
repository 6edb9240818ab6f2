/* bs2mime_parse_stream() and bs2mime_foreach_message(): GMime parses the decoded message, once that
 * is known to be safe. */
#include "io/error.h"
#include "mailbox/mbox/separator.h"
#include "message/whole/export.h"
#include "message/whole/outermost.h"
#include "options/check.h"

#define NO_HEADER "not a message: GMime finds no header"

/* Takes the message out of the report. Fails only if it cannot be read. */
static gboolean parse_exported(Bs2mimeReport *report, GMimeMessage **message, GError **error)
{
    autounref GMimeStream *stream = span_to_stream(report->decoded, error);
    autounref GMimeParser *parser = stream ? g_mime_parser_new_with_stream(stream) : NULL;

    g_clear_pointer(&report->decoded.source, source_unref);
    *message = parser ? g_mime_parser_construct_message(parser, NULL) : NULL;
    return parser != NULL;
}

static gboolean decode(Job *job, GMimeStream *in, GError **error)
{
    g_autoptr(Input) input = input_new_stream(in);
    g_auto(Conversion) conversion = {0};
    gboolean is_all;
    Span span;

    if (!input_peek(input, (gint64)job->options->max.size + 1, &span, &is_all, error) ||
        (job->options->format == FORMAT_AUTO &&
         !separator_look_for_more(job, span, FALSE, error)) ||
        !outermost_plan(&conversion, job, span, error))
        return FALSE;
    input_consume(input, span_size(span));
    if (conversion.inner && conversion.wrapper->wrap)
        return fail(error, BS2MIME_ERROR_DATA, "not a message, but a file that holds one");
    return export_message(&conversion, job, error) && conversion_check(job, error);
}

static gboolean refuse_container(const Bs2mimeOptions *options, GError **error)
{
    g_autofree char *name = setting_word(options->wording, "format", NULL);

    return options->format <= FORMAT_MESSAGE ||
           fail(error, BS2MIME_ERROR_OPTION,
                "%s names a container of messages, and this call returns only one (use "
                "bs2mime_foreach_message())",
                name);
}

GMimeMessage *bs2mime_parse_stream(GMimeStream *in, const Bs2mimeOptions *options, GError **error)
{
    g_return_val_if_fail(GMIME_IS_STREAM(in), NULL);

    g_auto(Watch) before G_GNUC_UNUSED = options_watch(options);
    g_autoptr(Bs2mimeReport) report = report_new(NULL, options_resolve(options));
    Job job = {
        .options = options_resolve(options), .action = BS2MIME_ACTION_DECODE, .report = report};
    autounref GMimeMessage *message = NULL;

    if (!options_check(job.options, job.action, error) || !refuse_container(job.options, error) ||
        !decode(&job, in, error) || !parse_exported(report, &message, error))
        return NULL;
    if (!message)
        fail(error, BS2MIME_ERROR_DATA, NO_HEADER);
    return message && options_report(job.options, report, error) ? g_steal_pointer(&message) : NULL;
}

typedef struct {
    const Bs2mimeOptions *options; /* the program's own */
    Bs2mimeMessageFunc func;
    gpointer user_data;
    GError *error;
} Walk;

static gboolean on_report(const Bs2mimeReport *finished, gpointer data)
{
    Bs2mimeReport *report = (Bs2mimeReport *)finished; /* no program has seen it yet */
    gboolean is_exported = report->decoded.source != NULL;
    autounref GMimeMessage *message = NULL;
    Walk *walk = data;

    if (walk->error || (is_exported && !parse_exported(report, &message, &walk->error)))
        return FALSE;
    if (is_exported && !message)
        report_warn(report, NULL, cause_name(CAUSE_NOT_A_MESSAGE), NO_HEADER);
    return options_report(walk->options, report, &walk->error) &&
           (walk->func(message, report, walk->user_data) ||
            fail(&walk->error, BS2MIME_ERROR_STOPPED,
                 "stopped, since the message function did not return TRUE"));
}

gboolean bs2mime_foreach_message(const char *input, const Bs2mimeOptions *options,
                                 Bs2mimeMessageFunc func, gpointer user_data, GError **error)
{
    g_return_val_if_fail(func != NULL, FALSE);

    g_autoptr(Bs2mimeOptions) exporting = bs2mime_options_copy(options);
    Walk walk = {options_resolve(options), func, user_data, NULL};

    exporting->exports = TRUE;
    if (exporting->format == FORMAT_AUTO && input && g_file_test(input, G_FILE_TEST_IS_DIR))
        exporting->format = FORMAT_TREE;
    bs2mime_options_set_report_func(exporting, on_report, &walk, NULL);
    if (bs2mime_convert_file(BS2MIME_ACTION_DECODE, input, NULL, exporting, error))
        return TRUE;
    if (walk.error) {
        g_clear_error(error);
        g_propagate_error(error, walk.error);
    }
    return FALSE;
}
