#include "message/part/part-report.h"

#include "message/kind/hidden.h"
#include "message/part/decision.h"
#include "recode/findings.h"
#include "report/advice.h"

static void note_reading(PartReport *entry, const Part *part, gboolean is_converted)
{
    const Choice *choice = part->choice;
    gboolean is_read = is_converted && part->pipeline.from.charset;

    if (!is_read && (is_converted || !choice || choice->content != HOST_TEXT))
        return;

    const Charset *charset = is_read ? part->pipeline.from.charset : choice->reading.charset;
    Records records = is_read ? part->pipeline.from.records : choice->reading.records;
    g_autofree char *layout = records_name(records);

    entry->charset = report_word(part->plan->job.report, charset ? charset->name : NULL);
    entry->records = report_word(part->plan->job.report, layout);
    entry->print_control = records.print > PRINT_NONE ? print_control_name(records.print) : NULL;
    entry->certainty =
        certainty_name(is_read && !part->is_recognised ? CERTAINTY_TOLD : choice->certainty);
    if (choice && (part->is_recognised || !is_read))
        choice_to_report(choice, entry);
}

static void note_recognised(Bs2mimeReport *report, const Part *part)
{
    if (part->choice && part->is_unlabelled)
        report_note_recognised(report, part->choice->candidates.alike,
                               part->choice->candidates.count > 1);
}

static void mention(PartReport *entry, const Part *detected, Decision decision,
                    Bs2mimeReport *report)
{
    const Bs2mimeReport *inner = detected->inner;
    g_autofree char *found = detected->choice ? choice_describe(detected->choice) : NULL;
    g_autofree char *looks = g_strconcat("looks like ", found, NULL);
    gboolean helps = inner ? inner->is_changed : decision == DECISION_CONVERTED;
    Hint *hint = helps ? hint_set(NULL, "detect", "true") : NULL;

    if (detected->is_unread || (inner && inner->unread))
        report_note_unread(report, UNREAD_ATTACHMENT);
    if (decision == DECISION_LEFT && !detected->is_unread && !(inner && inner->left)) {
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
                         decision == DECISION_KEPT ? cause_name(detected->cause) : "unlabelled");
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

    Decision decision = part_retry(part, &options, &detected);
    const Reading *own = &part->pipeline.from, *other = &detected.pipeline.from;

    report->detect_helps |= (decision == DECISION_CONVERTED || decision == DECISION_REPLACED) &&
                            (action != PART_CONVERT || own->charset != other->charset ||
                             records_are_lines(own->records) != records_are_lines(other->records));
    if (!entry || part->error)
        return;
    note_recognised(report, &detected);
    if (action == PART_LEAVE)
        mention(entry, &detected, decision, report);
    if (!entry->records)
        note_reading(entry, &detected, decision == DECISION_CONVERTED);
}

/* What a part that is left could hide; NULL if all of it was looked into. */
static const char *find_hidden(Part *part)
{
    const Entity *entity = part->entity;
    const char *name = hidden_find_in_header(part->header, part->content);

    /* With damaged line ends, all of a message can be its header. */
    if (!name && !entity->has_body &&
        (part->content->flaw || !header_find(part->header, "Content-Transfer-Encoding", NULL)))
        hidden_find(entity->head, &name, &part->error);
    if (name || !part_open(part) ||
        !(content_is_text(part->content) || g_str_has_prefix(part->content->type, "message/rfc")) ||
        strcmp(part->content->type, "text/rfc822-headers") == 0)
        return name;

    g_autoptr(Source) text =
        part->pipeline.encoding >= GMIME_CONTENT_ENCODING_BASE64 ? source_new_small_spool() : NULL;

    if (text)
        part_read(part, source_sink(text));
    if (!part->error)
        hidden_find(text ? source_span(text) : part->body, &name, &part->error);
    return name;
}

static void survey(Part *part, PartReport *entry)
{
    Bs2mimeReport *report = part->plan->job.report;

    const char *hidden = entry->action == PART_LEAVE && !part->entity->first_child &&
                                 !part->inner && !part->is_unread
                             ? find_hidden(part)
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
    const Choice *choice = part->choice;
    g_autofree char *layout =
        choice && choice_is_readable(choice) ? records_name(choice->reading.records) : NULL;

    if (layout && entry->action == PART_CONVERT)
        report_note_ebcdic(report, choice->reading.charset->name, layout);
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
