/* A bag of 64-bit digests, at about 16 bytes each: a folder may hold millions of messages. */
#ifndef MAILBOX_KEYSET_H
#define MAILBOX_KEYSET_H

#include <glib.h>

/* All zeros is an empty one. */
typedef struct {
    guint64 *slots;
    gsize size, used;
} KeySet;

void keyset_clear(KeySet *set);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(KeySet, keyset_clear)

guint64 keyset_key(const char *text, guint64 number);

void keyset_add(KeySet *set, guint64 key);
gboolean keyset_has(const KeySet *set, guint64 key);

/* Removes the key once, and returns whether it was there. */
gboolean keyset_take(KeySet *set, guint64 key);

#endif
