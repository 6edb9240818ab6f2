#include "message/part/part.h"

#include <fnmatch.h>

#include "mime/footer.h"

Outcome part_apply(Part *part, const Rule *rules)
{
    Outcome outcome = OUTCOME_UNDECIDED;

    while (*rules && outcome == OUTCOME_UNDECIDED && !part->error)
        outcome = (*rules++)(part);
    return part->error ? OUTCOME_READ_ERROR : outcome;
}

void part_clear(Part *part)
{
    body_pipeline_clear(&part->pipeline);
    g_free(part->reason);
    g_free(part->hint);
    g_free(part->findings);
    bs2mime_report_unref(part->inner);
    if (part->sample)
        g_string_free(part->sample, TRUE);
}

Outcome part_leave(Part *part, const char *reason)
{
    if (part->plan->job.action == BS2MIME_ACTION_INSPECT && !part->reason)
        part->reason = g_strdup(reason);
    return OUTCOME_LEFT;
}

Outcome part_keep(Part *part, Cause cause, const char *hint, const char *format, ...)
{
    va_list arguments;

    g_free(part->reason);
    va_start(arguments, format);
    part->reason = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    part->cause = cause;
    g_free(part->hint);
    part->hint = g_strdup(hint);
    return OUTCOME_KEPT;
}

Outcome part_warn(Part *part, const char *format, ...)
{
    g_autofree char *earlier = part->reason;
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    part->reason = g_strjoin("; ", text, earlier, NULL);
    part->warns = TRUE;
    return OUTCOME_UNDECIDED;
}

gboolean part_is_named(const Part *part)
{
    const GPtrArray *patterns = part->options->attachments;
    g_autofree char *name = patterns ? header_file_name(part->header) : NULL;
    g_autofree char *folded = name ? g_utf8_casefold(name, -1) : NULL;

    for (guint i = 0; patterns && i < patterns->len; i++)
        if (fnmatch(patterns->pdata[i], part->content->type, 0) == 0 ||
            (folded && fnmatch(patterns->pdata[i], folded, 0) == 0))
            return TRUE;
    return FALSE;
}

gboolean part_open(Part *part)
{
    gint64 footer;

    if (part->error || part->is_open)
        return !part->error;
    if (!plan_read_body(part->plan, part->entity, &part->body, &part->error) ||
        !footer_find(part->body, part->pipeline.encoding, &footer, &part->error))
        return FALSE;
    if (footer < part->body.end)
        part->pipeline.footer_start = footer - part->body.start;
    return part->is_open = TRUE;
}

void part_read(Part *part, Sink *sink)
{
    if (part_open(part))
        body_decode(&part->pipeline, part->body, sink, NULL, &part->error);
}

const GString *part_sample(Part *part)
{
    if (!part->sample) {
        Collector collector = collector_for(part->sample = g_string_new(NULL), DETECT_SAMPLE);

        part_read(part, &collector.sink);
    }
    return part->sample;
}

DryRun part_read_as_utf8(Part *part)
{
    gboolean is_open = part_open(part);
    BodyPipeline check = {.unquotes = part->pipeline.unquotes,
                          .encoding = part->pipeline.encoding,
                          .footer_start = part->pipeline.footer_start,
                          .boundaries = (const char *[]){NULL}};

    if (is_open)
        body_dry_run(&check, NULL, part->body, 0, &part->error);
    return check.dry_run;
}
