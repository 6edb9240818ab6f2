/* Where each entity of a message lies in the input. */
#ifndef MESSAGE_OUTLINE_H
#define MESSAGE_OUTLINE_H

#include "message/entity.h"

typedef struct {
    Entity *root; /* the caller's to free; NULL past a limit, or if the parts overlap */
    Limit limit;
} Outline;

/* A message whose type can have no parts is one leaf, and GMime is not asked unless `always_asks`,
 * which exists to test that. */
gboolean outline_read(Outline *outline, Span message, const Bs2mimeOptions *options,
                      gboolean always_asks, GError **error);

#endif
