#include "message/planner.h"

#include "io/compare.h"
#include "message/bundle.h"
#include "message/counts.h"
#include "message/decide/decision.h"
#include "message/decide/enclosed.h"
#include "message/decide/labels.h"
#include "message/new-header.h"
#include "message/part/part-report.h"
#include "message/ruling/part-advice.h"
#include "message/ruling/ruling.h"
#include "message/unpacked.h"
#include "recode/ascii-field.h"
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

static const Bs2mimePartAction actions[DECISION_READ_ERROR + 1] = {
    [DECISION_KEPT] = BS2MIME_PART_KEEP,
    [DECISION_RELABELLED] = BS2MIME_PART_RELABEL,
    [DECISION_CONVERTED] = BS2MIME_PART_CONVERT};

/* What the rest of the walk needs to know of a header. */
typedef struct {
    const Protection *protection; /* for what lies within */
    gboolean has_dkim, may_have_counts, is_decided;
} Summary;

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

/* Whether no option had a say in the field's new value. */
static gboolean goes_without_saying(const Field *field, const GString *value, const Part *part)
{
    Bs2mimeOptions plain = *part->options;
    g_auto(FieldProblem) problem = {.needs_no_hint = TRUE};

    if (!plain.from.is_set && !plain.fallback.is_set && !plain.read_as && !plain.newline.byte &&
        !part->is_inexact)
        return TRUE;
    plain.from = plain.fallback = (CharsetChoice){0};
    plain.read_as = NULL;
    plain.newline = (Newline){0};
    plain.on_error = ON_ERROR_KEEP;

    g_autoptr(GString) usual = field_decode(field, part->header->newline, &plain, &problem);
    return usual && !problem.is_fatal && g_string_equal(usual, value);
}

/* Returns the names of the fields that it rewrote, or NULL for none. */
static GPtrArray *decode_fields(Part *part, Header *header, gboolean *needs_note)
{
    const Twin *twin = part->twin;
    GPtrArray *names = NULL;

    for (guint i = 0; i < header->fields->len; i++) {
        if (twin && !twin_changes_field(twin, header, i))
            continue;

        Field *field = header_at(header, i);
        g_auto(FieldProblem) problem = {.needs_no_hint =
                                            twin || report_is_full(part->plan->job.report)};
        g_autoptr(GString) value = field_decode(
            field, header->newline, twin ? twin->field_options : part->options, &problem);

        if (problem.text || (value && part->protection))
            report_field(part, field, &problem);
        if (value && !problem.is_fatal && !part->protection) {
            part->is_inexact |= problem.text && problem.cause != CAUSE_AMBIGUOUS;
            *needs_note = *needs_note || !goes_without_saying(field, value, part);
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

static gboolean rewrite_header(Part *part, Decision decision, Header *header, GError **error)
{
    if (decision == DECISION_REPLACED && !part->boundary &&
        part->pipeline.new_encoding != part->content->encoding)
        header_set(header, "Content-Transfer-Encoding",
                   g_mime_content_encoding_to_string(part->pipeline.new_encoding));
    if ((decision != DECISION_CONVERTED && decision != DECISION_RELABELLED) || part->is_bare)
        return TRUE;
    if (decision == DECISION_RELABELLED || !part->boundary) {
        new_header_describe(part, actions[decision], header);
        return TRUE;
    }

    g_auto(Header) text = {0};
    bundle_start_header(header, &text);
    new_header_describe(part, BS2MIME_PART_CONVERT, &text);
    if (part->twin)
        twin_copy_trace(part->twin, TRUE, &text);
    return bundle_keep_original(part, header, &text, error);
}

static void take_pipeline(Plan *plan, Part *part, Change *change)
{
    if (part->pipeline.dry_run.text) {
        plan->room -= part->pipeline.dry_run.text->len;
        g_clear_pointer(&part->pipeline.boundaries, g_free); /* it is not scanned again */
    }
    g_clear_pointer(&part->pipeline.dry_run.remarks, g_free);
    change->pipeline = g_memdup2(&part->pipeline, sizeof part->pipeline);
    part->pipeline = (BodyPipeline){0};
}

/* Its name may have been in EBCDIC, so this comes after its fields are decoded. */
static void follow_rule(Part *part, Ruling *ruling)
{
    if (!part->entity->first_child)
        ruling_for_part(ruling, &part->plan->job, part->options, part->header, part->content);
    part->rule = ruling->rule;
    part->options = ruling->options ? ruling->options : part->options;
    part->protection =
        ruling->protection.reason && !part->protection ? &ruling->protection : part->protection;
    part->confine = part_advice_confine;
}

/* Returns the names of the fields that it rewrote, or NULL for none. */
static GPtrArray *spell_fields(Part *part, Header *header)
{
    const Bs2mimeOptions *options = part->twin ? part->twin->field_options : part->options;
    GPtrArray *names = NULL;

    for (guint i = 0; options->ascii_headers && i < header->fields->len; i++) {
        Field *field = header_at(header, i);
        g_auto(FieldProblem) problem = {0};
        g_autoptr(GString) value = field_to_ascii(field, header->newline, options, &problem);

        if (problem.text || (value && part->protection))
            report_field(part, field, &problem);
        if (value && !problem.is_fatal && !part->protection) {
            names = names ? names : g_ptr_array_new_with_free_func(g_free);
            g_ptr_array_add(names, g_strndup(field->text, field->name_length));
            header_replace(header, field, value->str, value->len);
            part->is_spelt = TRUE;
        }
    }
    return names;
}

static gboolean plan_entity(Plan *plan, const Entity *entity, const Entity *model,
                            const Protection *protection, GError **error);

static gboolean plan_part(Part *part, Header *header, Ruling *ruling, Summary *summary,
                          GError **error)
{
    const Bs2mimeOptions *for_fields = part->options;
    Plan *plan = part->plan;
    const Entity *entity = part->entity;
    gboolean decodes = plan->job.action != BS2MIME_ACTION_ENCODE, needs_note = FALSE;
    g_autoptr(GPtrArray) fields = decodes ? decode_fields(part, header, &needs_note) : NULL;

    follow_rule(part, ruling);
    if (ruling->passes && !entity_is_message(entity))
        return TRUE;
    summary->is_decided =
        !ruling->passes && (!entity->first_child || (decodes && enclosed_is_ebcdic(part)));

    Decision decision = summary->is_decided ? decide(part) : DECISION_LEFT;
    if (decision == DECISION_PACKED)
        decision = unpacked_decide(part, header, plan_entity);
    if (!decodes && !part->is_bare)
        fields = spell_fields(part, header);
    if (!part->error)
        part_report(part, actions[decision], &fields);
    if (part->error) {
        g_propagate_error(error, part->error);
        return FALSE;
    }
    if (!rewrite_header(part, decision, header, error))
        return FALSE;
    if (needs_note)
        reading_field_add_for_fields(header, part->is_inexact, for_fields);
    if (part->is_spelt)
        reading_field_add_for_spelling(header, part->options);
    if (part->twin)
        twin_copy_trace(part->twin, FALSE, header);

    Change *change = plan_change(plan, entity);
    *change = (Change){actions[decision], part->protection != NULL,
                       decision == DECISION_CONVERTED || decision == DECISION_REPLACED,
                       .new_body = part->new_body};
    summary->may_have_counts =
        entity->first_child ||
        ((change->body_changes || plan->job.is_rewritten) && counts_are_present(header));
    plan_store_header(plan, entity, header);
    if (decision == DECISION_CONVERTED && !part->new_body.source)
        take_pipeline(plan, part, change);
    return TRUE;
}

/* `model` is the entity's twin in a replay, and else NULL. */
static gboolean plan_head(Plan *plan, const Entity *entity, const Entity *model, Summary *summary,
                          GError **error)
{
    const Bs2mimeOptions *options = plan->job.options;
    g_auto(Header) header = {0};
    g_auto(Twin) twin = {0};
    g_auto(Ruling) ruling = {0};

    if (!entity_read_header(entity, &header, error) ||
        !find_stub(plan, entity, &header, summary, error))
        return FALSE;
    if (!entity->parent && plan->job.depth == 0)
        plan->job.report->message_id = header_message_id(&header);

    g_auto(ContentFields) content = content_fields_read(entity, &header);
    labels_prefer_ebcdic(&content, options);
    summary->has_dkim =
        entity_is_message(entity) && (header_find(&header, "DKIM-Signature", NULL) ||
                                      header_find(&header, "ARC-Message-Signature", NULL));
    if (!summary->protection)
        summary->protection = protection_of(options, entity, &content, summary->has_dkim);
    if (model && !twin_read(&twin, model, &plan->job, entity, &header, &content, error))
        return FALSE;

    g_auto(Part) part = {plan,
                         model ? twin.options : options,
                         entity,
                         &header,
                         &content,
                         summary->protection,
                         .twin = model ? &twin : NULL,
                         .body = entity->body};
    if (!summary->protection && entity->kind == ENTITY_MULTIPART)
        summary->protection = content.is_signed      ? &in_signed
                              : content.is_encrypted ? &in_encrypted
                                                     : NULL;
    return plan_part(&part, &header, &ruling, summary, error);
}

static gboolean plan_entity(Plan *plan, const Entity *entity, const Entity *model,
                            const Protection *protection, GError **error)
{
    Summary summary = {.protection = protection};
    Change *change = plan_change(plan, entity);

    /* What the model lacks, or has as it is, stays. A read error shows when the result is compared.
     */
    if (plan->job.model.source && (!model || (span_equals(entity->head, model->head, NULL) &&
                                              span_equals(entity->body, model->body, NULL))))
        return TRUE;
    if (!plan_head(plan, entity, model, &summary, error))
        return FALSE;
    model = model ? model->first_child : NULL;
    for (const Entity *child = entity->first_child; child && !summary.is_decided;
         child = child->next, model = model ? model->next : NULL) {
        if (!plan_entity(plan, child, model, summary.protection, error))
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

    if (!plan_entity(plan, plan->root, plan->model, plan->job.protection, error))
        return FALSE;

    /* An enclosed message has exceeded a limit, which holds for all. */
    if (plan->job.report->exceeds_limit) {
        report_undo_changes(plan->job.report);
        plan_forget_changes(plan);
    }
    plan->job.report->is_changed = top->body_changes || top->new_head || plan->job.is_rewritten;
    return TRUE;
}
