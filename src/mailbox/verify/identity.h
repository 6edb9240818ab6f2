/* What tells a message of an mbox from its neighbours, and is the same after a conversion. */
#pragma once

#include "io/window.h"

typedef struct {
    guint32 origin;  /* a hash of its "From " line, Message-ID and Date */
    guint32 subject; /* either is 0 if a conversion may change it */
} Identity;

Identity identity_of(Span message);

static inline gboolean identities_match(Identity a, Identity b)
{
    return !a.origin || !b.origin ||
           (a.origin == b.origin && (!a.subject || !b.subject || a.subject == b.subject));
}

/* For two lists whose first identities do not match. Returns how many of the old ones are lost, or
 * as a negative number how many of the new ones are added; 0 if the first is merely altered. */
gint64 identities_realign(const Identity *old, gsize old_count, const Identity *new,
                          gsize new_count);
