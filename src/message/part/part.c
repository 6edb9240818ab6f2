#include "message/part/part.h"

#include <fnmatch.h>

#include "mime/footer.h"
#include "options/check.h"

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
    hint_free(part->hint);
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

Outcome part_retry(Part *part, const Bs2mimeOptions *options, Part *trial)
{
    *trial = (Part){
        part->plan,       options,       part->entity, part->header,    part->content,
        part->protection, part->is_bare, TRUE,         part->full_size, .body = part->entity->body};

    Outcome outcome = part->error ? OUTCOME_READ_ERROR : part->decide(trial);
    if (trial->error)
        part->error = g_steal_pointer(&trial->error);
    return outcome;
}

/* Only a change of what to do about errors may misread more than is misread already. */
static gboolean try(gpointer context, const Bs2mimeOptions *options, Hint **more)
{
    Part *part = context;
    g_auto(Part) trial = {0};

    if (!options_check(options, part->plan->job.action, NULL))
        return FALSE;

    /* Nearly any bytes can be read as windows-1252. */
    if (strcmp(options->from.foreign, part->options->from.foreign) != 0 &&
        strcmp(options->from.foreign, "windows-1252") == 0 &&
        detect_is_other_script(part_sample(part)))
        return FALSE;

    Outcome outcome = part_retry(part, options, &trial);
    const DryRun *run = &trial.pipeline.dry_run;

    *more = g_steal_pointer(&trial.hint);
    return outcome >= OUTCOME_RELABELLED && outcome <= OUTCOME_REPLACED &&
           (options->on_error != part->options->on_error ||
            run->losses - (run->remarks ? run->remarks->unwritten : 0) <=
                part->pipeline.dry_run.losses);
}

Hint *part_prove(Part *part, Hint *hint)
{
    return part->is_trial ? hint : hint_prove(hint, part->options, try, part);
}

Outcome part_keep(Part *part, Cause cause, Hint *hint, const char *format, ...)
{
    va_list arguments;

    g_free(part->reason);
    va_start(arguments, format);
    part->reason = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    part->cause = cause;
    hint_free(part->hint);
    part->hint = part_prove(part, hint);
    return OUTCOME_KEPT;
}

Outcome part_advise(Part *part, Hint *hint, const char *format, ...)
{
    g_autofree char *earlier = part->reason;
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *problem = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    hint = part_prove(part, hint);

    g_autofree char *text = hint_word(hint, part->options->wording, problem);
    part->reason = g_strjoin("; ", text, earlier, NULL);
    part->hint = hint_or(hint, part->hint);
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

        /* No encoding takes four bytes for one. */
        if (part_open(part)) {
            Span start = part->body;

            start.end = MIN(start.end, start.start + 4 * (gint64)DETECT_SAMPLE);
            body_decode(&part->pipeline, start, &collector.sink, NULL, &part->error);
        }
    }
    return part->sample;
}

Histogram part_count_bytes(Part *part)
{
    Histogram histogram;

    histogram_init(&histogram);
    part_read(part, &histogram.sink);
    return histogram;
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
    g_clear_pointer(&check.dry_run.remarks, g_free);
    return check.dry_run;
}

char *part_preview(Part *part, Markup markup)
{
    GString *text = g_string_new(NULL);
    Collector collector = collector_for(text, DETECT_SAMPLE);
    BodyPipeline reader = part->pipeline;

    reader.to_foreign = NULL;
    reader.to.charset = NULL;
    reader.declared = body_target_name(&part->pipeline);
    reader.markup = markup;
    reader.policy = FAULT_REPLACE;
    if (part_open(part)) {
        Span start = part->body;

        start.end = MIN(start.end, start.start + 2 * (gint64)DETECT_SAMPLE);
        body_preview(&reader, start, &collector.sink, &part->error);
    }
    return g_string_free(text, FALSE);
}
