#include "message/part/part-report.h"

#include "detect/describe.h"
#include "message/part/decision.h"
#include "message/part/unread.h"
#include "report/advice.h"

static void note_reading(PartReport *entry, const Part *part, gboolean is_converted)
{
    const Findings *findings = part->findings;
    gboolean is_read = is_converted && part->pipeline.from.charset;

    if (!is_read && (is_converted || !findings || findings->kind != FOUND_TEXT))
        return;

    const Charset *charset = is_read ? part->pipeline.from.charset : findings->reading.charset;
    Records records = is_read ? part->pipeline.from.records : findings->reading.records;
    g_autofree char *layout = records_name(records);

    entry->charset = report_word(part->plan->job.report, charset ? charset->name : NULL);
    entry->records = report_word(part->plan->job.report, layout);
    entry->print_control = records.print > PRINT_NONE ? print_control_name(records.print) : NULL;
    if (!charset)
        entry->candidates = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; !charset && i < findings->candidates.count; i++)
        g_ptr_array_add(entry->candidates, g_strdup(findings->candidates.list[i].charset->name));
}

static void note_recognised(Bs2mimeReport *report, const Part *part)
{
    if (part->findings && part->is_unlabelled)
        report_note_recognised(report, part->findings->candidates.alike,
                               part->findings->candidates.count > 1);
}

static void mention(PartReport *entry, const Part *detected, Outcome outcome, Bs2mimeReport *report)
{
    const Bs2mimeReport *inner = detected->inner;
    g_autofree char *found = detected->findings ? findings_describe(detected->findings) : NULL;
    g_autofree char *looks = g_strconcat("looks like ", found, NULL);
    gboolean helps = inner ? inner->is_changed : outcome == OUTCOME_CONVERTED;
    Hint *hint = helps ? hint_set(NULL, "detect", "true") : NULL;

    if (detected->is_unread || (inner && inner->unread))
        report_note_unread(report, UNREAD_ATTACHMENT);
    if (outcome == OUTCOME_LEFT && !detected->is_unread && !(inner && inner->left)) {
        hint_free(hint);
        return;
    }
    g_free(entry->reason);
    entry->reason = hint_word(hint, report->wording,
                              inner                           ? "it holds a message with EBCDIC"
                              : helps                         ? looks
                              : found && detected->protection ? found
                                                              : detected->reason);
    report_add_hint(report, entry->number, hint);
    if (!detected->is_unread)
        report_note_left(report,
                         outcome == OUTCOME_KEPT ? cause_name(detected->cause) : "unlabelled");
    for (guint i = 0; inner && inner->ebcdic && i < inner->ebcdic->len; i++)
        report_note_ebcdic(report, inner->ebcdic->pdata[i], NULL);
}

void part_try_detection(Part *part, PartAction action, PartReport *entry)
{
    Bs2mimeReport *report = part->plan->job.report;
    Bs2mimeOptions options = *part->options;
    g_auto(Part) detected = {0};

    if (options.detect || part->entity->first_child || part->inner || action == PART_RELABEL ||
        (action == PART_CONVERT && !part->warns))
        return;
    options.detect = TRUE;

    Outcome outcome = part_retry(part, &options, &detected);
    const Reading *own = &part->pipeline.from, *other = &detected.pipeline.from;

    report->detect_helps |= (outcome == OUTCOME_CONVERTED || outcome == OUTCOME_REPLACED) &&
                            (action != PART_CONVERT || own->charset != other->charset ||
                             records_are_lines(own->records) != records_are_lines(other->records));
    if (!entry || part->error)
        return;
    note_recognised(report, &detected);
    if (action == PART_LEAVE)
        mention(entry, &detected, outcome, report);
    if (!entry->records)
        note_reading(entry, &detected, outcome == OUTCOME_CONVERTED);
}

static void survey(Part *part, PartReport *entry)
{
    Bs2mimeReport *report = part->plan->job.report;

    const char *hidden = entry->action == PART_LEAVE && !part->entity->first_child &&
                                 !part->inner && !part->is_unread
                             ? unread_find(part)
                             : NULL;

    if (hidden) {
        g_free(entry->reason);
        entry->reason = g_strdup_printf("it holds %s, which is not looked into", hidden);
    }
    part_try_detection(part, entry->action, entry);
    if (part->is_unread || hidden ||
        (part->protection && part->protection->hides && entry->action == PART_LEAVE))
        report_note_unread(report, UNREAD_ATTACHMENT);

    /* A warning has said that the label or the lack of an option hides what the text is. */
    const Findings *findings = part->findings;
    g_autofree char *layout =
        findings && findings_are_clear(findings) ? records_name(findings->reading.records) : NULL;

    if (layout && entry->action == PART_CONVERT)
        report_note_ebcdic(report, findings->reading.charset->name, layout);
    else if (entry->records || entry->action == PART_KEEP)
        report_note_ebcdic(report,
                           entry->records                ? entry->charset
                           : part->pipeline.from.charset ? part->pipeline.from.charset->name
                                                         : NULL,
                           entry->records);
    note_recognised(report, part);
    if (entry->fields)
        report_note_ebcdic(report, "header fields", NULL);
}

void part_report(Part *part, PartAction action, GPtrArray **fields)
{
    Bs2mimeReport *report = part->plan->job.report;
    gboolean inspects = part->plan->job.action == BS2MIME_ACTION_INSPECT;

    if (part->options->verbose && part->plan->job.action == BS2MIME_ACTION_DECODE)
        part_try_detection(part, action, NULL);
    if (part->is_bare && action == PART_LEAVE)
        report_make_other_file(report);
    if (action == PART_LEAVE && !*fields && !inspects && !part->inner)
        return;

    PartReport *entry = report_add_part(report);
    *entry = (PartReport){
        .number = entity_number(part->entity),
        .type = report_word(report, part->content->type),
        .label = report_word(report, part->content->label),
        .encoding = report_word(report, part->is_bare ? "binary" : part->content->encoding_name),
        .file_name = header_file_name(part->header),
        .depth = part->entity->depth,
        .size = part->full_size ? (gint64)part->full_size : span_size(part->body),
        .action = action,
        .reason = g_strdup(part->reason),
        .fields = g_steal_pointer(fields),
    };
    note_reading(entry, part, action == PART_CONVERT);
    if (action == PART_CONVERT) {
        entry->from = report_word(report, decision_source_name(part));
        entry->to = report_word(report, body_target_name(&part->pipeline));
        entry->new_encoding = g_mime_content_encoding_to_string(part->pipeline.new_encoding);
    }

    const char *number = part->is_bare ? NULL : entry->number;
    report->is_host_file |= part->is_bare && (part->is_unlabelled || part->pipeline.from.charset ||
                                              !part_is_alone(part));
    if (action == PART_KEEP) {
        entry->cause = cause_name(part->cause);
        report_keep(report, number, part->cause, part->reason,
                    part_is_alone(part) ? NULL
                    : part->is_bare     ? "file"
                                        : "part",
                    g_steal_pointer(&part->hint));
    } else if (action != PART_LEAVE) {
        report->converted++;
        if (part->warns)
            report_warn(report, number, "%s", part->reason);
        report_add_hint(report, number, g_steal_pointer(&part->hint));
    }
    if (inspects)
        survey(part, entry);
    if (part->inner)
        report_take_inner(report, part->inner, part->entity->depth);
}
