/* The input, with the planned changes in place of the bytes that they replace. */
#ifndef MESSAGE_SPLICE_H
#define MESSAGE_SPLICE_H

#include "message/entity.h"

/* Writes all of `input`, within which the entity lies. */
gboolean splice_write(const Entity *entity, Span input, Sink *sink, GError **error);

gboolean splice_write_body(Entity *entity, Sink *sink, GError **error);

#endif
