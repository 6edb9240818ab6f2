#include "message/splice.h"

#include "io/window.h"

typedef struct {
    const Plan *plan;
    Span rest;
    Sink *sink;
    GError **error;
} Splice;

/* Copies what lies before the span, and passes over it. */
static gboolean cut(Splice *splice, Span span)
{
    Span before = {span.source, splice->rest.start, span.start};

    splice->rest.start = span.end;
    return span_copy(before, splice->sink, splice->error);
}

static gboolean splice_entity(Splice *splice, const Entity *entity);

static gboolean splice_body(Splice *splice, const Entity *entity)
{
    const Change *change = plan_change(splice->plan, entity);

    if (change->new_body.source)
        return cut(splice, entity->body) &&
               span_copy(change->new_body, splice->sink, splice->error);
    if (change->pipeline)
        return cut(splice, entity->body) &&
               body_write(change->pipeline, entity->body, splice->sink, splice->error);
    for (const Entity *child = entity->first_child; child; child = child->next)
        if (!splice_entity(splice, child))
            return FALSE;
    return TRUE;
}

static gboolean splice_entity(Splice *splice, const Entity *entity)
{
    const Change *change = plan_change(splice->plan, entity);
    const GString *head = change->new_head;

    if (head && !(cut(splice, entity->head) &&
                  sink_write(splice->sink, head->str, head->len, splice->error)))
        return FALSE;

    /* Or each level that has a Content-Length would convert all below it again. */
    if (change->body_tally && sink_only_counts(splice->sink)) {
        gboolean is_cut = cut(splice, entity->body);

        tally_add((Tally *)splice->sink, change->body_tally);
        return is_cut;
    }
    return !change->body_changes || splice_body(splice, entity);
}

gboolean splice_write(const Plan *plan, Span input, Sink *sink, GError **error)
{
    Splice splice = {plan, input, sink, error};

    return splice_entity(&splice, plan->root) && span_copy(splice.rest, sink, error);
}

static gboolean write_body(Plan *plan, const Entity *entity, Sink *sink, GError **error)
{
    Splice splice = {plan, entity->body, sink, error};

    return splice_body(&splice, entity) && span_copy(splice.rest, sink, error);
}

const BodyAccess spliced_bodies = {NULL, write_body};
