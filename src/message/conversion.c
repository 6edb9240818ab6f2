#include "message/conversion.h"

#include "io/error.h"
#include "message/frame.h"
#include "message/outline.h"
#include "message/plan.h"
#include "message/splice.h"
#include "message/whole.h"

#define KEPT_PRODUCTS_MAX (1 << 20)

/* Frames the translation in the input's place, or reports why there is no message. */
static gboolean translate(Conversion *conversion, Job *job, Frame *frame, GError **error)
{
    const Charset *charset;

    if (!whole_recognise(conversion->input, job->options, &charset, error))
        return FALSE;
    if (!charset && job->is_on_host)
        charset = options_or_default(job->options, job->options->from);
    if (!charset || job->action == BS2MIME_ACTION_ENCODE) {
        report_keep(job->report, NULL, CAUSE_NOT_A_MESSAGE,
                    charset ? "the input is EBCDIC throughout, headers included" : frame->problem,
                    "input", charset ? "decode" : NULL);
        return TRUE;
    }
    if (job->second_message > 0) {
        report_keep(job->report, NULL, CAUSE_AMBIGUOUS, "the text may belong to another message",
                    "message", NULL);
        return TRUE;
    }
    if (!whole_translate(job, conversion->input, charset, &conversion->translation, error))
        return FALSE;
    if (!conversion->translation)
        return TRUE;

    conversion->output = source_span(conversion->translation);
    if (!frame_find(frame, conversion->output, TRUE, error))
        return FALSE;
    if (frame->problem)
        report_keep(job->report, NULL, CAUSE_NOT_A_MESSAGE, frame->problem, "input", NULL);
    return TRUE;
}

static void undo_translation(Conversion *conversion, Job *job)
{
    conversion->output = conversion->input;
    g_clear_pointer(&conversion->root, entity_free);
    job->report->is_changed = FALSE;
    job->report->converted = 0;
    g_array_set_size(job->report->parts, 0);
}

static gboolean plan_parts(Conversion *conversion, Job *job, const Frame *frame, GError **error)
{
    Outline outline;

    if (!outline_read(&outline, frame->message, job->options, FALSE, error))
        return FALSE;
    if (outline.limit != LIMIT_NONE)
        plan_refuse(job, outline.limit);
    else if (!outline.root)
        report_keep(job->report, NULL, CAUSE_MALFORMED, "its parts cannot be told apart", "message",
                    NULL);

    conversion->root = outline.root;
    job->in_mbox |= frame->has_envelope;
    job->room = KEPT_PRODUCTS_MAX;
    job->write_body = splice_write_body;
    return !outline.root || plan_message(job, outline.root, error);
}

static gboolean plan(Conversion *conversion, Job *job, GError **error)
{
    Frame frame;

    if ((guint64)span_size(conversion->input) > job->options->max_size) {
        plan_refuse(job, LIMIT_SIZE);
        return TRUE;
    }
    if (!frame_find(&frame, conversion->input, job->options->format != FORMAT_MESSAGE, error) ||
        (frame.problem && !translate(conversion, job, &frame, error)) ||
        (!frame.problem && !plan_parts(conversion, job, &frame, error)))
        return FALSE;

    if (conversion->translation) {
        const char *harm =
            conversion->root ? whole_find_harm(job, conversion->root, frame.message) : NULL;

        /* A part that is kept has given its own cause. */
        if (harm && job->keeps_translated_text)
            report_warn(job->report, NULL, "%s; message kept", harm);
        else if (harm)
            report_keep(job->report, NULL, CAUSE_AMBIGUOUS, harm, "message", NULL);
        if (harm || !conversion->root)
            undo_translation(conversion, job);
        else
            job->report->translated_from = g_strdup(job->translated_from->name);
    }
    if (frame.skipped && job->report->is_changed)
        report_warn(job->report, NULL,
                    "%s precedes the header, where other programs may not expect it",
                    frame.skipped);
    return TRUE;
}

static char *digest(const Conversion *conversion, GError **error)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    Tally tally = tally_for(checksum, FALSE);

    return conversion_write(conversion, &tally.sink, error)
               ? g_strdup(g_checksum_get_string(checksum))
               : NULL;
}

gboolean conversion_plan(Conversion *conversion, Job *job, Span input, GError **error)
{
    const Conversion nothing = {input, input, NULL, NULL};
    Bs2mimeReport *report = job->report;

    *conversion = nothing;
    if (span_size(input) > 0 && !plan(conversion, job, error))
        return FALSE;
    if (!job->options->digests || (guint64)span_size(input) > job->options->max_size ||
        (!report->is_changed && report->warnings->len == 0))
        return TRUE;
    return (report->digest_before = digest(&nothing, error)) &&
           (report->digest_after = digest(conversion, error));
}

gboolean conversion_write(const Conversion *conversion, Sink *sink, GError **error)
{
    if (!sink)
        return TRUE;
    return conversion->root ? splice_write(conversion->root, conversion->output, sink, error)
                            : span_copy(conversion->output, sink, error);
}

void conversion_clear(Conversion *conversion)
{
    g_clear_pointer(&conversion->root, entity_free);
    g_clear_pointer(&conversion->translation, source_unref);
}

gboolean conversion_check(const Job *job, GError **error)
{
    return !job->report->failure || job->options->on_error != ON_ERROR_FAIL ||
           job->action == BS2MIME_ACTION_INSPECT ||
           fail(error, BS2MIME_ERROR_DATA, "%s", job->report->failure);
}
