/* A caller's GMime tree, seen as the entities that the message layer plans for. */
#ifndef LIBRARY_TREE_H
#define LIBRARY_TREE_H

#include "message/job.h"

/* Plans the job and tells the report function. *root stays NULL past a limit. With `is_parsed`, the
 * parts' streams are known to come from GMime's parser. */
gboolean tree_plan(Job *job, GMimeMessage *message, gboolean is_parsed, Entity **root,
                   GError **error);

/* Serializes as GMime does, but with the planned changes. */
gboolean tree_write_body(Entity *entity, Sink *sink, GError **error);

static inline GMimeObject *tree_object(const Entity *entity)
{
    return entity->message ? GMIME_OBJECT(entity->message) : entity->object;
}

#endif
