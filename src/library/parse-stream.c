/* bs2mime_parse_stream(): GMime parses the decoded message, once that is known to be safe. */
#include "io/error.h"
#include "io/input.h"
#include "mailbox/mbox/separator.h"
#include "message/conversion.h"
#include "message/envelope.h"
#include "mime/gmime-hazards.h"
#include "options/check.h"

static gboolean decode(Job *job, GMimeStream *in, Source *decoded, GError **error)
{
    g_autoptr(Input) input = input_new_stream(in);
    g_auto(Conversion) conversion = {0};
    const Bs2mimeReport *report = job->report;
    gboolean is_all;
    Span span;

    if (!input_peek(input, (gint64)job->options->max.size + 1, &span, &is_all, error) ||
        (job->options->format == FORMAT_AUTO &&
         !separator_look_for_more(job, span, FALSE, error)) ||
        !conversion_plan(&conversion, job, span, error))
        return FALSE;
    input_consume(input, span_size(span));

    const Entity *root = conversion_innermost(&conversion)->root;
    if (conversion.inner && conversion.wrapper->wrap)
        return fail(error, BS2MIME_ERROR_DATA, "not a message, but a file that holds one");
    if (!root || report->exceeds_limit)
        return fail(error, BS2MIME_ERROR_DATA, "%s",
                    report->failure         ? report->failure
                    : report->warnings->len ? (char *)report->warnings->pdata[0]
                                            : "not a message: the input is empty");

    g_autoptr(GError) hazard = NULL;
    if (!hazards_check_preambles(root, job->options->max.header_size, &hazard))
        return fail_with_hint(error, BS2MIME_ERROR_DATA, hint_untried("max-header-size", NULL),
                              job->options, "%s", hazard->message);
    return conversion_check(job, error) &&
           conversion_write(&conversion, source_sink(decoded), error);
}

static gboolean refuse_container(const Bs2mimeOptions *options, GError **error)
{
    g_autofree char *name = setting_word(options->wording, "format", NULL);

    return options->format <= FORMAT_MESSAGE ||
           fail(error, BS2MIME_ERROR_OPTION,
                "%s names a container of messages, and this call returns only one (use "
                "bs2mime_convert_stream() or bs2mime_convert_file())",
                name);
}

GMimeMessage *bs2mime_parse_stream(GMimeStream *in, const Bs2mimeOptions *options, GError **error)
{
    g_return_val_if_fail(GMIME_IS_STREAM(in), NULL);

    g_autoptr(Bs2mimeReport) report = report_new(NULL, options_resolve(options));
    g_autoptr(Source) decoded = source_new_spool();
    Job job = {
        .options = options_resolve(options), .action = BS2MIME_ACTION_DECODE, .report = report};
    Envelope envelope;

    if (!options_check(job.options, job.action, error) || !refuse_container(job.options, error) ||
        !decode(&job, in, decoded, error) ||
        !envelope_find(&envelope, source_span(decoded), job.options->format != FORMAT_MESSAGE,
                       error) ||
        !hazards_check_fields(envelope.message, error))
        return NULL;

    autounref GMimeStream *stream = span_to_stream(envelope.message, error);
    autounref GMimeParser *parser = stream ? g_mime_parser_new_with_stream(stream) : NULL;
    autounref GMimeMessage *message = parser ? g_mime_parser_construct_message(parser, NULL) : NULL;

    if (parser && !message)
        fail(error, BS2MIME_ERROR_DATA, "not a message: GMime finds no header");
    return message && options_report(job.options, report, error) ? g_steal_pointer(&message) : NULL;
}
