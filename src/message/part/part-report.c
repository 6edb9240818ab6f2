#include "message/part/part-report.h"

#include "detect/describe.h"
#include "message/part/decision.h"

static void note_reading(PartReport *entry, const Part *part, gboolean is_converted)
{
    const Findings *findings = part->findings;
    gboolean is_read = is_converted && part->pipeline.from;

    if (!is_read && (is_converted || !findings || findings->kind != FOUND_TEXT))
        return;

    const Charset *charset = is_read ? part->pipeline.from : findings->charset;
    Records records = is_read ? part->pipeline.records : findings->records;
    g_autofree char *layout = records_name(records);

    entry->charset = report_word(part->plan->job.report, charset ? charset->name : NULL);
    entry->records = report_word(part->plan->job.report, layout);
    entry->print_control = records.print > PRINT_NONE ? print_control_name(records.print) : NULL;
    if (!charset)
        entry->candidates = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; !charset && i < findings->candidates.count; i++)
        g_ptr_array_add(entry->candidates, g_strdup(findings->candidates.list[i].charset->name));
}

static void mention(PartReport *entry, const Part *detected, Outcome outcome, Bs2mimeReport *report)
{
    const Bs2mimeReport *inner = detected->inner;
    g_autofree char *found = detected->findings ? findings_describe(detected->findings) : NULL;

    if (outcome == OUTCOME_LEFT && !(inner && inner->left))
        return;
    g_free(entry->reason);
    if (inner)
        entry->reason = g_strconcat("it holds a message with EBCDIC",
                                    inner->is_changed ? "; try --detect" : NULL, NULL);
    else if (outcome == OUTCOME_KEPT)
        entry->reason = g_strdup(found && detected->protection ? found : detected->reason);
    else
        entry->reason = g_strconcat("looks like ", found, "; try --detect", NULL);
    report_note_left(report, outcome == OUTCOME_KEPT ? cause_name(detected->cause) : "unlabelled");
    for (guint i = 0; inner && inner->ebcdic && i < inner->ebcdic->len; i++)
        report_note_ebcdic(report, inner->ebcdic->pdata[i], NULL);
}

/* The part is decided again, so the advice is what would happen. */
static void try_detection(Part *part, PartReport *entry)
{
    Bs2mimeReport *report = part->plan->job.report;
    Bs2mimeOptions options = *part->options;
    g_auto(Part) detected = {part->plan,
                             &options,
                             part->entity,
                             part->header,
                             part->content,
                             part->protection,
                             .body = part->entity->body};

    options.detect = TRUE;

    Outcome outcome = decide(&detected);
    if ((part->error = detected.error))
        return;

    gboolean converts = outcome == OUTCOME_CONVERTED || outcome == OUTCOME_REPLACED;
    const BodyPipeline *own = &part->pipeline, *other = &detected.pipeline;

    report->detect_helps |=
        converts && (entry->action != PART_CONVERT || own->from != other->from ||
                     records_are_lines(own->records) != records_are_lines(other->records));
    if (entry->action == PART_LEAVE)
        mention(entry, &detected, outcome, report);
    if (!entry->records)
        note_reading(entry, &detected, outcome == OUTCOME_CONVERTED);
}

static void survey(Part *part, PartReport *entry)
{
    Bs2mimeReport *report = part->plan->job.report;

    if (!part->options->detect && !part->entity->first_child && !part->inner &&
        entry->action != PART_RELABEL && (entry->action != PART_CONVERT || part->warns))
        try_detection(part, entry);

    /* A warning has said that the label or the lack of an option hides what the text is. */
    const Findings *findings = part->findings;
    g_autofree char *layout =
        findings && findings_are_clear(findings) ? records_name(findings->records) : NULL;

    if (layout && entry->action == PART_CONVERT)
        report_note_ebcdic(report, findings->charset->name, layout);
    else if (entry->records || entry->action == PART_KEEP)
        report_note_ebcdic(report,
                           entry->records        ? entry->charset
                           : part->pipeline.from ? part->pipeline.from->name
                                                 : NULL,
                           entry->records);
    if (entry->fields)
        report_note_ebcdic(report, "header fields", NULL);
}

void part_report(Part *part, PartAction action, GPtrArray **fields)
{
    Bs2mimeReport *report = part->plan->job.report;
    gboolean inspects = part->plan->job.action == BS2MIME_ACTION_INSPECT;

    if (action == PART_LEAVE && !*fields && !inspects && !part->inner)
        return;

    PartReport *entry = report_add_part(report);
    *entry = (PartReport){
        .number = entity_number(part->entity),
        .type = report_word(report, part->content->type),
        .label = report_word(report, part->content->label),
        .encoding = report_word(report, part->content->encoding_name),
        .file_name = header_file_name(part->header),
        .depth = part->entity->depth,
        .size = span_size(part->body),
        .action = action,
        .reason = g_strdup(part->reason),
        .fields = g_steal_pointer(fields),
    };
    note_reading(entry, part, action == PART_CONVERT);
    if (action == PART_CONVERT) {
        entry->from = report_word(report, decision_source_name(part));
        entry->to = report_word(report, decision_target_name(part));
        entry->new_encoding = g_mime_content_encoding_to_string(part->pipeline.new_encoding);
    }
    if (action == PART_KEEP) {
        entry->cause = cause_name(part->cause);
        report_keep(report, entry->number, part->cause, part->reason, "part", part->hint);
    } else if (action != PART_LEAVE) {
        report->converted++;
        if (part->warns)
            report_warn(report, entry->number, "%s", part->reason);
    }
    if (inspects)
        survey(part, entry);
    if (part->inner)
        report_take_inner(report, part->inner, part->entity->depth);
}
