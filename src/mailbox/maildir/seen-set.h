/* A bag of 64-bit digests, at about 16 bytes each: a folder may hold millions of messages. */
#pragma once

#include <glib.h>

/* All zeros is an empty one. */
typedef struct {
    guint64 *slots;
    gsize size, used;
} SeenSet;

void seen_set_clear(SeenSet *set);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SeenSet, seen_set_clear)

guint64 seen_set_key(const char *text, guint64 number);

void seen_set_add(SeenSet *set, guint64 key);
gboolean seen_set_has(const SeenSet *set, guint64 key);

/* Removes the key once, and returns whether it was there. */
gboolean seen_set_take(SeenSet *set, guint64 key);
