#include "message/planner.h"

#include "io/error.h"
#include "io/window.h"
#include "message/counts.h"
#include "message/part/decision.h"
#include "message/part/enclosed.h"
#include "message/part/labels.h"
#include "message/part/part-report.h"
#include "mime/params.h"
#include "recode/field.h"
#include "report/advice.h"

#define NAME_SHOWN_MAX 60

static const Protection in_signed = {CAUSE_SIGNED, .reason = "it is inside multipart/signed"};
static const Protection in_encrypted = {CAUSE_SIGNED, .reason = "it is inside multipart/encrypted"};
static const Protection under_dkim = {CAUSE_DKIM,
                                      .reason = "the message is signed with DKIM or ARC"};
static const Protection in_partial = {CAUSE_ENCLOSED, .reason = "it belongs to a message/partial"};
static const Protection in_truncated = {CAUSE_TRUNCATED,
                                        "the multipart is truncated: its final boundary is missing",
                                        "on-error", .value = "replace"};
static const Protection in_stub = {CAUSE_ENCLOSED, "Apple Mail stores its content in another file",
                                   .hides = TRUE};

/* What the rest of the walk needs to know of a header. */
typedef struct {
    const Protection *protection; /* for what lies within */
    gboolean has_dkim, may_have_counts, is_decided;
} Summary;

/* One name alone would claim more than the bytes show. */
static void add_trace_comment(GString *value, const Candidates *recognised, const char *newline)
{
    if (recognised->is_guess) {
        g_string_append_printf(value, "%s (a guess)", newline);
        return;
    }
    for (guint i = 0; recognised->equals[i]; i++) {
        g_string_append(g_string_append(value, i % 3 == 0 ? newline : ""),
                        i == 0 ? " (same text in " : " ");
        g_string_append_c(g_string_append(value, recognised->equals[i]),
                          recognised->equals[i + 1] ? ',' : ')');
    }
}

void add_trace_field(Header *header, const Bs2mimeOptions *options, const char *from,
                     const char *to, const Candidates *recognised)
{
    g_autoptr(GString) value = g_string_append(g_string_new("from "), from);
    g_autofree char *rest = g_strconcat(" to ", to, " by bs2mime", NULL);

    if (strlen(TRACE_FIELD ": ") + value->len + strlen(rest) > HEADER_WIDTH)
        g_string_append(value, header->newline);
    g_string_append(value, rest);
    if (recognised)
        add_trace_comment(value, recognised, header->newline);
    if (!options->no_trace)
        header_append(header, TRACE_FIELD, value->str);
}

static void set_label(Header *header, const char *label, const char *type)
{
    Field *field = header_find(header, "Content-Type", NULL);

    if (!field) {
        g_autofree char *value = g_strconcat("text/plain; charset=", label, NULL);
        header_append(header, "Content-Type", value);
    }
    for (; field; field = header_find(header, "Content-Type", field)) {
        g_auto(Params) params = params_parse(field);
        params_write_token(&params, "charset", label, type, header, field);
    }
}

static void rewrite_header(const Part *part, Bs2mimePartAction action, Header *header)
{
    if (action == BS2MIME_PART_CONVERT && (part->pipeline.to.charset || !part->content->has_type) &&
        entity_is_message(part->entity) && !header_find(header, "MIME-Version", NULL))
        header_append(header, "MIME-Version", "1.0");
    set_label(header, body_target_name(&part->pipeline), part->new_type);
    if (action == BS2MIME_PART_CONVERT) {
        header_set(header, "Content-Transfer-Encoding",
                   g_mime_content_encoding_to_string(part->pipeline.new_encoding));
        add_trace_field(header, part->options, decision_source_name(part),
                        body_target_name(&part->pipeline),
                        part->is_recognised ? &part->choice->candidates : NULL);
    }
}

static void report_field(const Part *part, const Field *field, FieldProblem *problem)
{
    const Protection *protection = part->protection;
    Bs2mimeReport *report = part->plan->job.report;
    g_autofree char *number = entity_number(part->entity);
    g_autofree char *text =
        g_strdup_printf("%.*s: %s", (int)MIN(field->name_length, NAME_SHOWN_MAX), field->text,
                        protection ? protection->reason : problem->text);

    if (protection)
        report_keep(report, number, protection->cause, text, "field",
                    hint_untried(protection->setting, protection->value));
    else if (problem->is_fatal)
        report_keep(report, number, problem->cause, text, "field", g_steal_pointer(&problem->hint));
    else
        report_warn(report, number,
                    problem->cause == CAUSE_AMBIGUOUS ? WARNING_STALE_LABEL : WARNING_INEXACT, "%s",
                    text);
}

/* Returns the names of the fields that it rewrote, or NULL for none. */
static GPtrArray *decode_fields(const Part *part, Header *header)
{
    GPtrArray *names = NULL;

    for (guint i = 0; i < header->fields->len; i++) {
        Field *field = header_at(header, i);
        g_auto(FieldProblem) problem = {.needs_no_hint = report_is_full(part->plan->job.report)};
        g_autoptr(GString) value = field_decode(field, header->newline, part->options, &problem);

        if (problem.text || (value && part->protection))
            report_field(part, field, &problem);
        if (value && !problem.is_fatal && !part->protection) {
            names = names ? names : g_ptr_array_new_with_free_func(g_free);
            g_ptr_array_add(names, g_strndup(field->text, field->name_length));
            header_replace(header, field, value->str, value->len);
        }
    }
    return names;
}

static const Protection *protection_of(const Bs2mimeOptions *options, const Entity *entity,
                                       const ContentFields *content, gboolean has_dkim)
{
    if (has_dkim && options->keep_dkim)
        return &under_dkim;
    if (strcmp(content->type, "message/partial") == 0)
        return &in_partial;
    if (entity->kind == ENTITY_MULTIPART && entity->first_child && entity->reaches_end &&
        !entity->is_closed && options_policy(options) == FAULT_STOP)
        return &in_truncated;
    return NULL;
}

/* In a .partial.emlx file, an attachment leaves only its header, which describes the other file. */
static gboolean find_stub(Plan *plan, const Entity *entity, const Header *header, Summary *summary,
                          GError **error)
{
    Span body;

    if (summary->protection || entity->kind == ENTITY_MULTIPART ||
        !header_find(header, "X-Apple-Content-Length", NULL))
        return TRUE;
    if (!plan_read_body(plan, entity, &body, error))
        return FALSE;

    g_auto(Window) window = window_on(body);
    while (body.start < body.end && g_ascii_isspace(window_byte(&window, body.start)))
        body.start++;
    summary->protection = body.start == body.end ? &in_stub : NULL;
    return window_check(&window, error);
}

/* Printable, and without its angle brackets; NULL for none. */
static char *read_message_id(const Header *header)
{
    const Field *field = header_find(header, "Message-ID", NULL);
    g_autofree char *value = field ? field_dup_value(field) : NULL;
    char *start = value ? strchr(value, '<') : NULL;

    if (start)
        start[strcspn(start, ">")] = '\0';
    start = start ? start + 1 : value;

    /* The obsolete syntax allows blanks and comments within. */
    g_autofree char *plain =
        start && strchr(start, '@') && strpbrk(start, "( \t") && strlen(start) <= MAIL_LINE_MAX
            ? g_mime_utils_decode_message_id(start)
            : NULL;
    return start && *start ? printable(plain ? plain : start) : NULL;
}

static gboolean plan_head(Plan *plan, const Entity *entity, Summary *summary, GError **error)
{
    static const Bs2mimePartAction actions[DECISION_READ_ERROR + 1] = {
        [DECISION_KEPT] = BS2MIME_PART_KEEP,
        [DECISION_RELABELLED] = BS2MIME_PART_RELABEL,
        [DECISION_CONVERTED] = BS2MIME_PART_CONVERT};
    const Bs2mimeOptions *options = plan->job.options;
    Change *change = plan_change(plan, entity);
    g_auto(Header) header = {0};

    if (!entity_read_header(entity, &header, error) ||
        !find_stub(plan, entity, &header, summary, error))
        return FALSE;

    if (!entity->parent && plan->job.depth == 0)
        plan->job.report->message_id = read_message_id(&header);

    g_auto(ContentFields) content = content_fields_read(entity, &header);
    labels_prefer_ebcdic(&content, options);
    summary->has_dkim =
        entity_is_message(entity) && (header_find(&header, "DKIM-Signature", NULL) ||
                                      header_find(&header, "ARC-Message-Signature", NULL));
    if (!summary->protection)
        summary->protection = protection_of(options, entity, &content, summary->has_dkim);

    g_auto(Part) part = {
        plan, options, entity, &header, &content, summary->protection, .body = entity->body};
    g_autoptr(GPtrArray) fields =
        plan->job.action == BS2MIME_ACTION_ENCODE ? NULL : decode_fields(&part, &header);
    summary->is_decided = !entity->first_child ||
                          (plan->job.action != BS2MIME_ACTION_ENCODE && enclosed_is_ebcdic(&part));

    Decision decision = summary->is_decided ? decide(&part) : DECISION_LEFT;
    if (!part.error)
        part_report(&part, actions[decision], &fields);
    if (part.error) {
        g_propagate_error(error, part.error);
        return FALSE;
    }

    *change = (Change){actions[decision], part.protection != NULL,
                       decision == DECISION_CONVERTED || decision == DECISION_REPLACED,
                       .new_body = part.new_body};
    summary->may_have_counts =
        entity->first_child ||
        ((change->body_changes || plan->job.is_rewritten) && counts_are_present(&header));
    if (decision == DECISION_REPLACED && part.pipeline.new_encoding != content.encoding)
        header_set(&header, "Content-Transfer-Encoding",
                   g_mime_content_encoding_to_string(part.pipeline.new_encoding));
    if ((change->action == BS2MIME_PART_CONVERT || change->action == BS2MIME_PART_RELABEL) &&
        !part.is_bare)
        rewrite_header(&part, change->action, &header);
    plan_store_header(plan, entity, &header);
    if (change->action == BS2MIME_PART_CONVERT) {
        if (part.pipeline.dry_run.text) {
            plan->room -= part.pipeline.dry_run.text->len;
            g_clear_pointer(&part.pipeline.boundaries, g_free); /* it is not scanned again */
        }
        g_clear_pointer(&part.pipeline.dry_run.remarks, g_free);
        change->pipeline = g_memdup2(&part.pipeline, sizeof part.pipeline);
        part.pipeline = (BodyPipeline){0};
    }
    if (!summary->protection && entity->kind == ENTITY_MULTIPART)
        summary->protection = content.is_signed      ? &in_signed
                              : content.is_encrypted ? &in_encrypted
                                                     : NULL;
    return TRUE;
}

static gboolean plan_entity(Plan *plan, const Entity *entity, const Protection *protection,
                            GError **error)
{
    Summary summary = {.protection = protection};
    Change *change = plan_change(plan, entity);

    if (!plan_head(plan, entity, &summary, error))
        return FALSE;
    for (const Entity *child = entity->first_child; child && !summary.is_decided;
         child = child->next) {
        if (!plan_entity(plan, child, summary.protection, error))
            return FALSE;
        change->body_changes |=
            plan_change(plan, child)->body_changes || plan_change(plan, child)->new_head;
    }
    if (summary.may_have_counts && (change->body_changes || plan->job.is_rewritten) &&
        !counts_correct(plan, entity, error))
        return FALSE;

    if (summary.has_dkim && (change->body_changes || change->new_head) && !plan->job.is_rewritten) {
        g_autofree char *number = entity->parent ? entity_number(entity) : NULL;
        /* To keep the signature of mail for a host would leave text that the host cannot read. */
        gboolean may_keep = plan->job.action != BS2MIME_ACTION_ENCODE;

        report_advise(plan->job.report, number, "broken-signature",
                      "the change breaks the DKIM or ARC signature",
                      hint_untried(may_keep ? "keep-dkim" : NULL, "true"));
    }
    return TRUE;
}

gboolean plan_message(Plan *plan, GError **error)
{
    const Change *top = plan_change(plan, plan->root);

    if (!plan_entity(plan, plan->root, plan->job.protection, error))
        return FALSE;

    /* An enclosed message has exceeded a limit, which holds for all. */
    if (plan->job.report->exceeds_limit) {
        report_undo_changes(plan->job.report);
        plan_forget_changes(plan);
    }
    plan->job.report->is_changed = top->body_changes || top->new_head || plan->job.is_rewritten;
    return TRUE;
}
