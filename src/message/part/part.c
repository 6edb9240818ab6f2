#include "message/part/part.h"

#include "filters/transfer/scan.h"
#include "mime/footer.h"
#include "options/check.h"

/* No encoding takes four bytes for one, so this much gives a whole sample. */
#define SMALL_BODY (4 * (gint64)DETECT_SAMPLE)

Decision part_apply(Part *part, const PartRule *rules)
{
    Decision decision = DECISION_UNDECIDED;

    while (*rules && decision == DECISION_UNDECIDED && !part->error)
        decision = (*rules++)(part);
    return part->error ? DECISION_READ_ERROR : decision;
}

void part_clear(Part *part)
{
    body_pipeline_clear(&part->pipeline);
    g_free(part->reason);
    g_free(part->warns_of);
    g_free(part->boundary);
    bs2mime_hint_unref(part->hint);
    g_free(part->choice);
    facts_free(part->facts);
    bs2mime_report_unref(part->inner);
    if (part->sample)
        g_string_free(part->sample, TRUE);
    if (part->small_content)
        g_string_free(part->small_content, TRUE);
}

Decision part_leave(Part *part, const char *reason)
{
    if (job_inspects(&part->plan->job) && !part->reason)
        part->reason = g_strdup(reason);
    return DECISION_LEFT;
}

Decision part_retry(Part *part, const Bs2mimeOptions *options, Part *trial)
{
    *trial = (Part){part->plan,
                    options,
                    part->entity,
                    part->header,
                    part->content,
                    part->protection,
                    .is_bare = part->is_bare,
                    .original = part->original ? part->original : part,
                    .is_hint = trial->is_hint,
                    .full_size = part->full_size,
                    .body = part->entity->body};

    Decision decision = part->error ? DECISION_READ_ERROR : part->decide(trial);
    if (!part->error)
        part->error = g_steal_pointer(&trial->error);
    g_clear_error(&trial->error);
    return decision;
}

/* Only a change of what to do about errors may misread more than is misread already. */
static gboolean try(gpointer context, const Bs2mimeOptions *options, Hint **more)
{
    Part *part = context;
    g_auto(Part) trial = {.is_hint = TRUE};

    if (!options_check(options, part->plan->job.action, NULL))
        return FALSE;

    /* Nearly any bytes can be read as windows-1252. */
    if (strcmp(options->from.foreign, part->options->from.foreign) != 0 &&
        strcmp(options->from.foreign, "windows-1252") == 0 &&
        detect_is_other_script(part_sample(part)))
        return FALSE;

    Decision decision = part_retry(part, options, &trial);
    const DryRun *run = &trial.pipeline.dry_run;

    *more = g_steal_pointer(&trial.hint);
    return decision >= DECISION_RELABELLED && decision <= DECISION_REPLACED &&
           (options->on_error != part->options->on_error ||
            run->losses - (run->remarks ? run->remarks->unwritten : 0) <=
                part->pipeline.dry_run.losses);
}

Hint *part_prove(Part *part, Hint *hint)
{
    if (part->plan->job.model.source)
        g_clear_pointer(&hint, bs2mime_hint_unref);
    if (part->original)
        return hint;
    hint = hint_prove(hint, part->options, try, part);
    return hint && part->confine && !part->error ? part->confine(part, hint) : hint;
}

Decision part_keep(Part *part, Cause cause, Hint *hint, const char *format, ...)
{
    va_list arguments;

    g_free(part->reason);
    va_start(arguments, format);
    part->reason = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    part->cause = cause;
    bs2mime_hint_unref(part->hint);
    part->hint = part_prove(part, hint);
    return DECISION_KEPT;
}

Decision part_advise(Part *part, const char *cause, Hint *hint, const char *format, ...)
{
    g_autofree char *earlier = part->reason, *causes = part->warns_of;
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *problem = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    hint = part_prove(part, hint);

    g_autofree char *text = hint_word(hint, part->options->wording, problem);
    part->reason = g_strjoin("; ", text, earlier, NULL);
    part->hint = hint_or(hint, part->hint);
    part->warns_of = g_strjoin(" ", cause, causes, NULL);
    return DECISION_UNDECIDED;
}

Decision part_read_as(Part *part, const char *foreign, const char *otherwise)
{
    g_strlcpy(part->pipeline.foreign, foreign ? foreign : "", CHARSET_NAME_SIZE);
    part->from = foreign ? foreign : otherwise;
    return DECISION_SELECTED;
}

const char *part_source_name(const Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const char *label = part->content->label;

    if (pipeline->from.charset || part->from)
        return pipeline->from.charset ? pipeline->from.charset->name : part->from;
    if (*pipeline->foreign)
        return label;
    return (pipeline->dry_run.findings & SCAN_8BIT) || pipeline->dry_run.losses > 0 ||
                   (label && charset_names_match(label, "utf-8"))
               ? "utf-8"
               : "us-ascii";
}

gboolean part_is_named(const Part *part)
{
    const GPtrArray *patterns = part->options->attachments;
    g_autofree char *name = patterns ? header_file_name(part->header) : NULL;

    return options_globs_match(patterns, part->content->type) ||
           options_globs_match(patterns, name);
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
    if (part_open(part) && span_size(part->body) <= SMALL_BODY)
        part_sample(part);
    if (part->small_content)
        sink_write(sink, part->small_content->str, part->small_content->len, NULL);
    else if (part_open(part))
        body_decode(&part->pipeline, part->body, sink, NULL, &part->error);
}

const GString *part_sample(Part *part)
{
    if (part->original && part_open(part->original))
        return part_sample(part->original);
    if (part->sample)
        return part->sample;

    g_autoptr(GString) start = g_string_new(NULL);
    Collector collector = collector_for(start, SMALL_BODY);
    Span body = part_open(part) ? part->body : (Span){part->body.source, 0, 0};
    gboolean is_small = span_size(body) <= SMALL_BODY;

    body.end = MIN(body.end, body.start + SMALL_BODY);
    body_decode(&part->pipeline, body, &collector.sink, NULL, part->error ? NULL : &part->error);
    part->sample = g_string_new_len(start->str, (gssize)MIN(start->len, DETECT_SAMPLE));
    part->small_content = is_small && !collector.sink.has_enough ? g_steal_pointer(&start) : NULL;
    return part->sample;
}

const Facts *part_facts(Part *part, gboolean wants_all)
{
    Part *owner = part->original && part_open(part->original) ? part->original : part;

    if (owner->facts && (owner->has_all_facts || !wants_all))
        return owner->facts;

    Span body = part_open(owner) ? owner->body : (Span){owner->body.source, 0, 0};
    owner->has_all_facts = wants_all || span_size(body) <= FACTS_HEAD;
    body.end = owner->has_all_facts ? body.end : body.start + FACTS_HEAD;
    facts_free(owner->facts);
    if (owner->small_content && !travels_as_lines(owner->pipeline.encoding)) {
        part_read(owner, &(owner->facts = facts_new(FALSE))->sink);
        facts_finish(owner->facts, !owner->full_size);
        return owner->facts;
    }
    return owner->facts =
               body_measure(&owner->pipeline, body, owner->has_all_facts && !owner->full_size,
                            owner->error ? NULL : &owner->error);
}

Histogram part_count_bytes(Part *part)
{
    Histogram histogram = histogram_new();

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

    reader.adds_bom = FALSE;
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
