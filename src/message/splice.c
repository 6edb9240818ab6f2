#include "message/splice.h"

#include "io/window.h"

typedef struct {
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
    if (entity->recipe)
        return cut(splice, entity->body) &&
               recipe_write(entity->recipe, entity->body, splice->sink, splice->error);
    for (const Entity *child = entity->first_child; child; child = child->next)
        if (!splice_entity(splice, child))
            return FALSE;
    return TRUE;
}

static gboolean splice_entity(Splice *splice, const Entity *entity)
{
    const GString *head = entity->new_head;

    if (head && !(cut(splice, entity->head) &&
                  sink_write(splice->sink, head->str, head->len, splice->error)))
        return FALSE;

    /* Or each level that has a Content-Length would convert all below it again. */
    if (entity->body_tally && sink_only_counts(splice->sink)) {
        gboolean is_cut = cut(splice, entity->body);

        tally_add((Tally *)splice->sink, entity->body_tally);
        return is_cut;
    }
    return !entity->body_changes || splice_body(splice, entity);
}

gboolean splice_write(const Entity *entity, Span input, Sink *sink, GError **error)
{
    Splice splice = {input, sink, error};

    return splice_entity(&splice, entity) && span_copy(splice.rest, sink, error);
}

gboolean splice_write_body(Entity *entity, Sink *sink, GError **error)
{
    Splice splice = {entity->body, sink, error};

    return splice_body(&splice, entity) && span_copy(splice.rest, sink, error);
}
