/* What is to change in a message. It stands beside the message's tree, which stays as parsed. */
#pragma once

#include "message/plan/job.h"
#include "mime/entity.h"
#include "recode/body.h"

/* For one entity. */
typedef struct {
    Bs2mimePartAction action;
    gboolean is_protected;  /* by a signature or the like */
    gboolean body_changes;  /* by the pipeline, or by any change further down */
    GString *new_head;      /* NULL if the header stays */
    BodyPipeline *pipeline; /* NULL unless the body is converted */
    Span new_body;          /* for an enclosed message that has changed; else it has no source */
    Tally *body_tally;      /* of the new body, once it is counted */
} Change;

typedef struct Plan Plan;

/* The body of an entity as it is stored. */
typedef struct {
    Span span;
    GMimeContentEncoding encoding;
} StoredBody;

/* How bodies are reached: in the input, or in a program's GMime tree. */
typedef struct {
    /* Optional. Corrects what the tree and the header say, with the span only if `reads`. That is
     * valid until another entity's body is read. */
    gboolean (*find)(Plan *plan, const Entity *entity, gboolean reads, StoredBody *body,
                     GError **error);
    gboolean (*write)(Plan *plan, const Entity *entity, Sink *sink, GError **error);
} BodyAccess;

/* Converts a message that a part holds, and writes it if it changes. */
typedef gboolean (*ConvertFunc)(const Job *job, Span input, Sink *sink, GError **error);

struct Plan {
    Job job;
    const BodyAccess *bodies;
    ConvertFunc convert_inner;
    Entity *root;       /* NULL if there is no plan */
    Entity *model;      /* the tree of the job's model; NULL for none */
    Change *changes;    /* by the entities' index */
    gsize room;         /* for converted text that is kept from dry runs */
    GHashTable *trials; /* of hints on all parts; NULL until there is one */
    Source *body_store; /* holds the new bodies; NULL until there is one */
};

/* Starts with no changes. Takes the tree. */
void plan_init(Plan *plan, const Job *job, Entity *root, const BodyAccess *bodies,
               ConvertFunc convert_inner);
void plan_forget_changes(Plan *plan);
void plan_clear(Plan *plan);

Source *plan_body_store(Plan *plan);

static inline Change *plan_change(const Plan *plan, const Entity *entity)
{
    return &plan->changes[entity->index];
}

/* The header with the changes made so far. */
gboolean plan_read_header(const Plan *plan, const Entity *entity, Header *header, GError **error);
void plan_store_header(Plan *plan, const Entity *entity, const Header *header);

gboolean plan_read_body(Plan *plan, const Entity *entity, Span *body, GError **error);
