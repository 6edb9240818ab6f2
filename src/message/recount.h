/* The fields that describe a body's bytes: Content-Length, Lines and Content-MD5. */
#ifndef MESSAGE_RECOUNT_H
#define MESSAGE_RECOUNT_H

#include "message/job.h"

gboolean recount_is_needed(const Header *header);

/* Gives those that are there their true values. All that lies within the entity must be final. */
gboolean recount(Job *job, Entity *entity, GError **error);

#endif
