#include "message/plan/plan.h"

#define KEPT_TEXT_MAX (1 << 20)

void plan_init(Plan *plan, const Job *job, Entity *root, const BodyAccess *bodies,
               ConvertFunc convert_inner)
{
    gsize count = 0;

    for (const Entity *entity = root; entity; entity = entity_following(entity))
        count++;
    *plan = (Plan){*job,
                   bodies,
                   convert_inner,
                   root,
                   .changes = g_new0(Change, count),
                   .room = job->depth ? 0 : KEPT_TEXT_MAX};
    job->report->entities += count;
}

void plan_forget_changes(Plan *plan)
{
    for (const Entity *entity = plan->root; entity; entity = entity_following(entity)) {
        Change *change = plan_change(plan, entity);

        if (change->new_head)
            g_string_free(change->new_head, TRUE);
        if (change->pipeline)
            body_pipeline_clear(change->pipeline);
        g_free(change->pipeline);
        g_free(change->body_tally);
        *change = (Change){0};
    }
}

void plan_clear(Plan *plan)
{
    g_clear_pointer(&plan->trials, g_hash_table_unref);
    plan_forget_changes(plan);
    g_clear_pointer(&plan->changes, g_free);
    g_clear_pointer(&plan->root, entity_free);
    g_clear_pointer(&plan->model, entity_free);
    g_clear_pointer(&plan->body_store, source_unref);
}

Source *plan_body_store(Plan *plan)
{
    if (!plan->body_store)
        plan->body_store = source_new_small_spool();
    return plan->body_store;
}

gboolean plan_read_header(const Plan *plan, const Entity *entity, Header *header, GError **error)
{
    const GString *text = plan_change(plan, entity)->new_head;

    if (!text)
        return entity_read_header(entity, header, error);
    header_init(header, entity->crlf ? "\r\n" : "\n");
    header_parse(header, text->str, text->len);
    return TRUE;
}

void plan_store_header(Plan *plan, const Entity *entity, const Header *header)
{
    if (!header->is_changed)
        return;

    Change *change = plan_change(plan, entity);
    g_autoptr(GString) old G_GNUC_UNUSED = change->new_head; /* the header borrows from it */

    change->new_head = g_string_sized_new((gsize)span_size(entity->head) + 160);
    header_write(header, change->new_head);
    string_shrink(change->new_head);
}

gboolean plan_read_body(Plan *plan, const Entity *entity, Span *body, GError **error)
{
    StoredBody stored = {.span = entity->body};
    gboolean is_read =
        !plan->bodies->find || plan->bodies->find(plan, entity, TRUE, &stored, error);

    *body = stored.span;
    return is_read;
}
