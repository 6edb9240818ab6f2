#include "message/decide/decision.h"
#include "message/decide/replay.h"
#include "message/kind/ebcdic-header.h"
#include "message/new-header.h"
#include "message/part/part-report.h"
#include "message/splice.h"
#include "message/wrapper.h"
#include "report/advice.h"

static Unwrapping keep(const Job *job, Cause cause, const char *problem, const char *what,
                       Hint *hint)
{
    report_keep(job->report, NULL, cause, problem, what, hint);
    report_note_left(job->report, cause_name(cause));
    return UNWRAP_KEPT;
}

/* The translation must be one message in lines. */
static Unwrapping check_lines(const Job *job, Part *part, Source *text)
{
    g_auto(Window) window = window_on(source_span(text));
    gint64 start = ebcdic_header_span(&window).start, lf = window_find(&window, start, '\n');

    /* In the tables that define it, 0x25 is U+0092. */
    if (window_find_pair(&window, 0, 0xC2, 0x92) < lf)
        return keep(job, CAUSE_AMBIGUOUS, "the header's lines end in the byte 0x25", "message",
                    part_prove(part, hint_set(NULL, "newline", "25")));
    if (lf - start > MAIL_LINE_MAX || lf + 1 >= window.span.end)
        return keep(job, CAUSE_AMBIGUOUS, "the EBCDIC header has no line ends", "message",
                    g_steal_pointer(&part->hint));
    if (start == 0 || records_are_lines(part->pipeline.from.records))
        return UNWRAP_DONE;
    for (gint64 at = start; at < window.span.end; at = window_next_line(&window, at))
        if (window_has(&window, at, "From "))
            return keep(job, CAUSE_AMBIGUOUS, "an mbox in records cannot be split", "input",
                        hint_to_run("\"bs2mime text\" first"));
    return UNWRAP_DONE;
}

/* All of it is one text, with the header's charset for its label. */
static Unwrapping translate(Job *job, Span input, const Charset *charset,
                            GMimeContentEncoding encoding, Source *inside, GError **error)
{
    g_auto(Window) window = window_on(input);
    Span text = ebcdic_header_span(&window);

    /* In an ASCII mbox, an ASCII line end separates the messages. It is not part of the text. */
    if (text.start > input.start)
        text.end = MAX(text.start, input.end - window_line_end_before(&window, input.end));

    Plan plan = {*job, &spliced_bodies, .room = SPOOL_MEMORY / 4};
    Entity entity = {.body = text, .has_body = TRUE};
    ContentFields content = {(char *)"text/plain", (char *)charset->name, .encoding = encoding};
    g_auto(Header) header = {0};
    g_auto(Part) part = {&plan,    job->options,    &entity,     &header,
                         &content, .is_bare = TRUE, .body = text};

    header_init(&header, "\n");

    Decision decision = window_check(&window, &part.error) ? decide(&part) : DECISION_READ_ERROR;

    /* What turns out to be lines is read as if no records had been expected. */
    if (decision == DECISION_CONVERTED && !travels_as_lines(encoding) &&
        records_are_lines(part.pipeline.from.records))
        return translate(job, input, charset, GMIME_CONTENT_ENCODING_8BIT, inside, error);
    if (job->action == BS2MIME_ACTION_INSPECT || job->options->verbose)
        part_try_detection(
            &part, decision == DECISION_KEPT ? BS2MIME_PART_KEEP : BS2MIME_PART_CONVERT, NULL);
    if (part.error) {
        g_propagate_error(error, part.error);
        return UNWRAP_READ_ERROR;
    }
    if (decision != DECISION_CONVERTED)
        return keep(job, part.cause, part.reason, "message", g_steal_pointer(&part.hint));
    if (!span_copy((Span){input.source, input.start, text.start}, source_sink(inside), error) ||
        !body_write(&part.pipeline, text, source_sink(inside), error) ||
        !span_copy((Span){input.source, text.end, input.end}, source_sink(inside), error))
        return UNWRAP_READ_ERROR;
    if (check_lines(job, &part, inside) == UNWRAP_KEPT)
        return UNWRAP_KEPT;
    if (part.warns_of)
        report_tell(job->report, NULL, part.warns_of, part.reason, g_steal_pointer(&part.hint));
    job->is_rewritten = TRUE;
    job->translated_from = part.pipeline.from.charset;
    job->translation = replay_note(&part);
    if (job->translated_from != charset || job->options->from.is_set ||
        !records_are_lines(job->options->records))
        job->translation.reading.charset = job->translated_from;
    return UNWRAP_DONE;
}

static Unwrapping find_and_translate(Job *job, Span input, Span *inside, GError **error)
{
    const Charset *charset = NULL;

    if (job->translated_from)
        return UNWRAP_OTHER;
    if (!ebcdic_header_find(input, job->options, &charset, error))
        return UNWRAP_READ_ERROR;
    if (!charset && job->mbox == MBOX_EBCDIC)
        charset = options_or_default(job->options, job->options->from);
    if (!charset)
        return UNWRAP_OTHER;
    if (job->action == BS2MIME_ACTION_ENCODE)
        return keep(job, CAUSE_NOT_A_MESSAGE, "the input is all EBCDIC, headers included", "input",
                    hint_to_run("decode"));
    if (job->second_message > 0)
        return keep(job, CAUSE_AMBIGUOUS, PROBLEM_SECOND_MESSAGE, "message", NULL);

    g_autoptr(Source) spool = job->depth ? source_new_small_spool() : source_new_spool();
    Unwrapping result =
        translate(job, input, charset, ebcdic_message_encoding(job->options), spool, error);

    if (result == UNWRAP_DONE)
        *inside = source_span(g_steal_pointer(&spool));
    return result;
}

static Unwrapping unwrap(Job *job, Span input, Span *inside, GError **error)
{
    const Bs2mimeOptions *own = job->options;
    g_autoptr(Bs2mimeOptions) noted =
        job->model.source ? twin_translation_options(job, error) : NULL;

    if (job->model.source && !noted)
        return UNWRAP_READ_ERROR;
    job->options = noted ? noted : own;

    Unwrapping result = find_and_translate(job, input, inside, error);
    job->options = own;
    return result;
}

/* Whether a line outside the converted bodies would separate messages. */
static gboolean has_from_line(const Plan *plan, Window *window)
{
    gint64 offset = plan->root->head.start;

    for (const Entity *entity = plan->root;; entity = entity_following(entity)) {
        if (entity && !plan_change(plan, entity)->pipeline)
            continue;
        for (; offset < (entity ? entity->body.start : plan->root->body.end);
             offset = window_next_line(window, offset))
            if (window_has(window, offset, "From "))
                return TRUE;
        if (!entity)
            return FALSE;
        offset = entity->body.end;
    }
}

/* Translation changes all that has no transfer encoding, even what must stay. */
static gboolean review(Plan *plan)
{
    const Job *job = &plan->job;
    g_auto(Window) window = window_on(source_span(plan->root->head.source));
    const char *harm = NULL;

    for (const Entity *entity = plan->root; entity; entity = entity_following(entity)) {
        const Change *change = plan_change(plan, entity);
        g_auto(Header) header = {0};

        entity_read_header(entity, &header, window.error ? NULL : &window.error);

        g_auto(ContentFields) content = content_fields_read(entity, &header);
        if (change->is_protected || (change->action == BS2MIME_PART_KEEP &&
                                     content.encoding < GMIME_CONTENT_ENCODING_BASE64)) {
            /* The part has given its own cause. */
            report_warn(job->report, NULL, "untranslated",
                        "it is all EBCDIC, and translation would change a part that must stay; "
                        "message kept");
            return FALSE;
        }
        if (!entity->first_child && content.encoding == GMIME_CONTENT_ENCODING_BINARY &&
            !g_str_has_prefix(content.type, "text/"))
            harm = "it is all EBCDIC, but has a binary part that translation would damage";
    }
    if (!harm && job->mbox == MBOX_ASCII && has_from_line(plan, &window))
        harm = "it is all EBCDIC, and one of its lines would become an mbox separator";

    g_auto(Header) header = {0};
    if (!harm &&
        !(window_check(&window, NULL) && plan_read_header(plan, plan->root, &header, NULL)))
        harm = "its translation cannot be read back";
    if (harm) {
        keep(job, CAUSE_AMBIGUOUS, harm, "message", NULL);
        return FALSE;
    }

    Bs2mimePartAction action = plan_change(plan, plan->root)->action;
    if (action != BS2MIME_PART_CONVERT && action != BS2MIME_PART_RELABEL)
        new_header_add_trace(&header, job->options, job->translated_from->name, "utf-8", NULL);
    reading_field_add(&header, SCOPE_MESSAGE, &job->translation, job->options);
    plan_store_header(plan, plan->root, &header);
    report_note_ebcdic(job->report, job->translated_from->name, "whole message");
    job->report->translated_from = g_strdup(job->translated_from->name);
    return TRUE;
}

const Wrapper all_ebcdic_wrapper = {unwrap, review, NULL};
