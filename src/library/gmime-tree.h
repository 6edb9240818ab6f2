/* A program's GMime tree, seen as the entities that a plan is made for. */
#pragma once

#include "io/input.h"
#include "message/plan/plan.h"
#include "message/ruling/ruling.h"

/* What stands behind one entity. */
typedef struct {
    GMimeObject *object, *part; /* they differ for a message; the part may then be NULL */
    Source *head;               /* a copy */
    GMimeStream *content;       /* NULL for none */
    GMimeContentEncoding encoding;
} Node;

typedef struct {
    Plan plan;
    BodyAccess bodies; /* the caller sets `write` */
    Node *nodes;       /* by the entities' index */
    guint count;
    const Node *open; /* the one whose content is being read; NULL for none */
    Input *input;
    Span body;
    Ruling ruling;
} Tree;

/* Plans the job and calls the report function. With
 * `is_parsed`, the parts' streams are known to come from GMime's parser. */
gboolean tree_plan(Tree *tree, const Job *job, GMimeMessage *message, gboolean is_parsed,
                   GError **error);

/* Serializes as GMime does, but with the planned changes; see write-message.c. */
gboolean tree_write_body(Plan *plan, const Entity *entity, Sink *sink, GError **error);

void tree_clear(Tree *tree);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Tree, tree_clear)

static inline Node *tree_node(const Plan *plan, const Entity *entity)
{
    return &((const Tree *)plan)->nodes[entity->index];
}
