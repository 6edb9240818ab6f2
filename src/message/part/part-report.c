#include "message/part/part-report.h"

#include "io/error.h"
#include "io/window.h"
#include "message/kind/hidden.h"
#include "message/part/earlier-run.h"
#include "recode/findings.h"
#include "report/advice.h"

/* NULL if it has none. `like` is another part's record, or NULL. */
static Bs2mimeReading *find_reading(const Part *part, gboolean is_converted,
                                    const Bs2mimePart *like)
{
    const Choice *choice = part->choice;
    Reading used = part->pipeline.from;

    if (!is_converted)
        return choice && choice->content == HOST_TEXT
                   ? choice_to_reading(choice, choice->reading, part->options)
                   : NULL;
    if (!used.charset)
        return NULL;
    if (part->twin && part->twin->note.is_guess)
        return reading_new(used, 0, BS2MIME_CERTAINTY_GUESS, part->options);
    if (part->is_recognised)
        return choice_to_reading(choice, used, part->options);
    return like && like->reading && reading_is_plainly(like->reading, used)
               ? bs2mime_reading_ref(like->reading)
               : reading_new(used, 0, BS2MIME_CERTAINTY_TOLD, part->options);
}

/* Takes the reason. */
static void set_reason(Bs2mimePart *entry, char *reason)
{
    g_free(part_record_details(entry)->reason);
    entry->details->reason = reason;
}

static void note_recognised(Bs2mimeReport *report, const Part *part)
{
    if (part->choice && part->is_unlabelled)
        report_note_recognised(report, part->choice->candidates.alike,
                               part->choice->candidates.count > 1);
}

static void mention(Bs2mimePart *entry, const Part *detected, Decision decision,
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
        bs2mime_hint_unref(hint);
        return;
    }
    set_reason(entry, hint_word(hint, report->wording,
                                inner                           ? "it holds a message with EBCDIC"
                                : helps                         ? looks
                                : found && detected->protection ? found
                                                                : detected->reason));
    entry->details->hint = bs2mime_hint_ref(hint);
    report_add_hint(report, entry->number, hint);
    if (!detected->is_unread)
        report_note_left(report,
                         decision == DECISION_KEPT ? cause_name(detected->cause) : "unlabelled");
    for (guint i = 0; inner && inner->ebcdic && i < inner->ebcdic->len; i++)
        report_note_ebcdic(report, inner->ebcdic->pdata[i], NULL);
}

void part_try_detection(Part *part, Bs2mimePartAction action, Bs2mimePart *entry)
{
    Bs2mimeReport *report = part->plan->job.report;
    Bs2mimeOptions options = *part->options;
    g_auto(Part) detected = {0};

    if (options.detect || part->entity->first_child || part->inner ||
        action == BS2MIME_PART_RELABEL || (action == BS2MIME_PART_CONVERT && !part->warns_of))
        return;
    options.detect = TRUE;

    Decision decision = part_retry(part, &options, &detected);
    const Reading *own = &part->pipeline.from, *other = &detected.pipeline.from;

    report->detect_helps |= (decision == DECISION_CONVERTED || decision == DECISION_REPLACED) &&
                            (action != BS2MIME_PART_CONVERT || own->charset != other->charset ||
                             records_are_lines(own->records) != records_are_lines(other->records));
    if (!entry || part->error)
        return;
    note_recognised(report, &detected);
    if (action == BS2MIME_PART_NONE && decision != DECISION_PACKED)
        mention(entry, &detected, decision, report);
    if (!entry->reading)
        entry->reading = find_reading(&detected, decision == DECISION_CONVERTED, NULL);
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

static void survey(Part *part, Bs2mimePart *entry)
{
    Bs2mimeReport *report = part->plan->job.report;

    const char *hidden = entry->action == BS2MIME_PART_NONE && !part->entity->first_child &&
                                 !part->inner && !part->is_unread
                             ? find_hidden(part)
                             : NULL;

    if (hidden)
        set_reason(entry, g_strdup_printf("it holds %s, which is not looked into", hidden));
    part_try_detection(part, entry->action, entry);
    if (part->is_unread || hidden ||
        (part->protection && part->protection->hides && entry->action == BS2MIME_PART_NONE))
        report_note_unread(report, UNREAD_ATTACHMENT);

    /* A warning has said that the label or the lack of an option hides what the text is. */
    const Choice *choice = part->choice;
    g_autofree char *layout =
        choice && choice_is_readable(choice) ? records_name(choice->reading.records) : NULL;

    if (layout && entry->action == BS2MIME_PART_CONVERT)
        report_note_ebcdic(report, choice->reading.charset->name, layout);
    else if (entry->reading)
        report_note_ebcdic(report, bs2mime_reading_get_charset(entry->reading),
                           entry->reading->records);
    else if (entry->action == BS2MIME_PART_KEEP)
        report_note_ebcdic(
            report, part->pipeline.from.charset ? part->pipeline.from.charset->name : NULL, NULL);
    note_recognised(report, part);
    if (part_record_get_details(entry)->fields)
        report_note_ebcdic(report, "header fields", NULL);
}

static void hold_original(Part *part, Bs2mimePart *entry)
{
    const BodyPipeline *pipeline = &part->pipeline;
    Bs2mimeReport *report = part->plan->job.report;

    if (part->full_size || pipeline->encoding == GMIME_CONTENT_ENCODING_DEFAULT ||
        !part_is_as_it_came(part) || !part_open(part))
        return;
    if (!report->originals)
        report->originals = source_new_small_spool();

    gint64 start = source_span(report->originals).end;
    PartOriginal original = {{source_ref(report->originals), start, start + span_size(part->body)},
                             pipeline->encoding,
                             pipeline->footer_start,
                             pipeline->unquotes,
                             pipeline->repairs,
                             pipeline->markup};

    part_record_details(entry)->original = g_memdup2(&original, sizeof original);
    span_copy(part->body, source_sink(report->originals), &part->error);
}

static gboolean is_bundled(const Part *part, Bs2mimePartAction action)
{
    return part->boundary && (action == BS2MIME_PART_CONVERT || part->new_body.source);
}

/* That of its text, which is the first in any multipart that takes its place. */
static char *find_path(const Part *part, Bs2mimePartAction action)
{
    g_autofree char *path =
        part->is_bare || part->plan->job.is_unpacked ? NULL : entity_gmime_path(part->entity);

    if (!is_bundled(part, action) || (part->entity->parent && entity_is_message(part->entity)))
        return g_steal_pointer(&path);
    return part->entity->parent ? g_strconcat(path, ".1", NULL) : g_strdup("1");
}

static Bs2mimePart *add_record(Part *part, Bs2mimePartAction action, GPtrArray **fields)
{
    Bs2mimeReport *report = part->plan->job.report;
    g_autofree char *number = entity_number(part->entity), *path = find_path(part, action);
    const Bs2mimePart *last = report_last_part(report);
    Bs2mimePart *entry = part_record_new(number, path);
    char *name = header_file_name(part->header);

    g_ptr_array_add(report->parts, entry);
    entry->type = part_record_word(last, part->content->type);
    entry->label = part_record_word(last, part->content->label);
    entry->encoding =
        part_record_word(last, part->is_bare ? "binary" : part->content->encoding_name);
    entry->depth = part->entity->depth;
    entry->size = part->full_size ? (gint64)part->full_size : span_size(part->body);
    entry->action = action;
    entry->is_bundled = is_bundled(part, action) != FALSE;
    entry->is_member = part->plan->job.is_unpacked != FALSE;
    entry->is_spelt = part->is_spelt != FALSE;
    entry->is_inexact = part->is_inexact || part->is_spelt ||
                        (action == BS2MIME_PART_CONVERT && part->pipeline.dry_run.losses > 0);
    entry->reading = find_reading(part, action == BS2MIME_PART_CONVERT, last);
    if (name || part->reason || *fields)
        *part_record_details(entry) =
            (PartDetails){action == BS2MIME_PART_KEEP ? cause_name(part->cause) : NULL,
                          g_strdup(part->reason),
                          name,
                          name ? printable(name) : NULL,
                          action == BS2MIME_PART_NONE ? NULL : bs2mime_hint_ref(part->hint),
                          g_steal_pointer(fields),
                          NULL,
                          NULL,
                          0};
    if (part->rule)
        part_record_details(entry)->rule = bs2mime_rule_ref(part->rule);
    if (action == BS2MIME_PART_CONVERT) {
        entry->from = part_record_word(last, part_source_name(part));
        entry->to = part_record_word(last, body_target_name(&part->pipeline));
        entry->new_encoding = g_mime_content_encoding_to_string(part->pipeline.new_encoding);
    }
    if (part->options->originals && action != BS2MIME_PART_NONE)
        hold_original(part, entry);
    return entry;
}

void part_report(Part *part, Bs2mimePartAction action, GPtrArray **fields)
{
    Bs2mimeReport *report = part->plan->job.report;
    gboolean inspects = job_inspects(&part->plan->job);

    if (part->options->verbose && part->plan->job.action == BS2MIME_ACTION_DECODE)
        part_try_detection(part, action, NULL);
    if (part->is_bare && action == BS2MIME_PART_NONE)
        report_make_other_file(report);
    if (action == BS2MIME_PART_NONE && !part->twin &&
        part->plan->job.action != BS2MIME_ACTION_ENCODE)
        earlier_run_mention(part);
    if (action == BS2MIME_PART_NONE && part->is_unread && part->options->unpack && !inspects) {
        g_autofree char *number = entity_number(part->entity);

        report_warn(report, number, "unread", "%s", part->reason);
    }
    if (action == BS2MIME_PART_NONE && !*fields && !inspects && !part->inner)
        return;

    Bs2mimePart *entry = add_record(part, action, fields);
    const char *number = part->is_bare ? NULL : entry->number;
    g_autofree char *named =
        entry->is_member && part->reason
            ? g_strdup_printf("\"%s\": %s", bs2mime_part_get_filename(entry), part->reason)
            : NULL;
    const char *reason = named ? named : part->reason;

    report->is_host_file |= part->is_bare && (part->is_unlabelled || part->pipeline.from.charset ||
                                              !part_is_alone(part));
    if (action == BS2MIME_PART_KEEP) {
        gboolean was_strict = report->is_strict;

        report->is_strict = part->options->on_error == ON_ERROR_FAIL;
        report_keep(report, number, part->cause, reason,
                    part_is_alone(part) ? NULL
                    : part->is_bare     ? "file"
                                        : "part",
                    g_steal_pointer(&part->hint));
        report->is_strict = was_strict;
    } else if (action != BS2MIME_PART_NONE) {
        report->converted++;
        if (part->warns_of)
            report_tell(report, number, part->warns_of, reason, g_steal_pointer(&part->hint));
    }
    if (part->plan->job.action == BS2MIME_ACTION_INSPECT)
        survey(part, entry);
    if (part->inner)
        report_take_inner(report, part->inner, part->entity->depth);
}

gboolean part_report_host_file(const Job *job, const Choice *choice, ContentReader read, Span file,
                               GError **error)
{
    Bs2mimePart *entry = part_record_new("1", NULL);

    g_ptr_array_add(job->report->parts, entry);
    entry->type = part_record_word(NULL, "text/plain");
    entry->encoding = part_record_word(NULL, "binary");
    entry->size = span_size(file);
    entry->action = BS2MIME_PART_KEEP;
    entry->reading = choice_to_reading(choice, choice->reading, job->options);
    part_record_details(entry)->cause = cause_name(CAUSE_NOT_A_MESSAGE);
    if (!job->options->originals)
        return TRUE;

    Source *content = source_new_small_spool();
    gboolean is_read = read(&file, source_sink(content), error);
    PartOriginal original = {source_span(content), .encoding = GMIME_CONTENT_ENCODING_BINARY};

    entry->details->original = g_memdup2(&original, sizeof original);
    return is_read;
}
