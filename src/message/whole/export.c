#include "message/whole/export.h"

#include "filters/transport.h"
#include "io/error.h"
#include "message/envelope.h"
#include "mime/gmime-hazards.h"

static gboolean is_parsed(Conversion *conversion, const Job *job)
{
    return conversion_innermost(conversion)->root && !job->report->exceeds_limit;
}

static gboolean write_decoded(const Conversion *conversion, const Job *job, Span *message,
                              GError **error)
{
    Envelope envelope;

    while (conversion->inner)
        conversion = conversion->inner;
    if (!conversion_write(conversion, source_sink(message->source), error) ||
        !envelope_find(&envelope, source_span(message->source),
                       job->options->format != FORMAT_MESSAGE, error))
        return FALSE;
    *message = envelope.message;
    if (job->options->format != FORMAT_MBOXRD || job->mbox == MBOX_NONE)
        return TRUE;

    g_autoptr(Source) quoted G_GNUC_UNUSED = message->source;
    Source *unquoted = source_new_small_spool();
    g_auto(Chain) chain = chain_to(source_sink(unquoted));

    chain_add(&chain, quoting_filter_new(UNQUOTE_ONE));

    gboolean is_done = chain_run(&chain, *message, error);
    *message = source_span(unquoted);
    return is_done;
}

gboolean export_message(Conversion *conversion, const Job *job, GError **error)
{
    Bs2mimeReport *report = job->report;
    g_autoptr(GError) hazard = NULL;

    if (!is_parsed(conversion, job))
        return fail(error, BS2MIME_ERROR_DATA, "%s",
                    report->failure         ? report->failure
                    : report->warnings->len ? (char *)report->warnings->pdata[0]
                                            : "not a message: the input is empty");
    if (!hazards_check_preambles(conversion_innermost(conversion)->root,
                                 job->options->max.header_size, &hazard))
        return fail_with_hint(error, BS2MIME_ERROR_DATA, hint_untried("max-header-size", NULL),
                              job->options, "%s", hazard->message);

    /* A walk may have many at once. */
    report->decoded.source = job->options->exports ? source_new_small_spool() : source_new_spool();
    if (write_decoded(conversion, job, &report->decoded, error) &&
        hazards_check_fields(report->decoded, error))
        return TRUE;
    g_clear_pointer(&report->decoded.source, source_unref);
    return FALSE;
}

gboolean export_or_warn(Conversion *conversion, const Job *job, GError **error)
{
    g_autoptr(GError) problem = NULL;

    if (!is_parsed(conversion, job) || export_message(conversion, job, &problem))
        return TRUE;
    if (!g_error_matches(problem, BS2MIME_ERROR, BS2MIME_ERROR_DATA)) {
        g_propagate_error(error, g_steal_pointer(&problem));
        return FALSE;
    }
    report_warn(job->report, NULL, cause_name(CAUSE_LIMIT), "not given to GMime: %s",
                problem->message);
    return TRUE;
}
