#include "mailbox/maildir/seen-set.h"

enum { EMPTY, REMOVED };

void seen_set_clear(SeenSet *set)
{
    g_free(set->slots);
    *set = (SeenSet){0};
}

guint64 seen_set_key(const char *text, guint64 number)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    guint64 digest[2];
    gsize size = sizeof digest;

    g_checksum_update(checksum, (const guchar *)&number, sizeof number);
    g_checksum_update(checksum, (const guchar *)text, -1);
    g_checksum_get_digest(checksum, (guint8 *)digest, &size);
    return MAX(digest[0], REMOVED + 1);
}

/* The first slot, from the key's own, that is empty or holds `wanted`. */
static guint64 *find(const SeenSet *set, guint64 key, guint64 wanted)
{
    gsize index = key & (set->size - 1);

    while (set->slots[index] != EMPTY && set->slots[index] != wanted)
        index = (index + 1) & (set->size - 1);
    return &set->slots[index];
}

void seen_set_add(SeenSet *set, guint64 key)
{
    if (set->used * 4 >= set->size * 3) {
        g_auto(SeenSet) old = *set;

        set->size = MAX(old.size * 2, 256);
        set->slots = g_new0(guint64, set->size);
        set->used = 0;
        for (gsize i = 0; i < old.size; i++)
            if (old.slots[i] > REMOVED)
                seen_set_add(set, old.slots[i]);
    }
    *find(set, key, EMPTY) = key;
    set->used++;
}

gboolean seen_set_has(const SeenSet *set, guint64 key)
{
    return set->size > 0 && *find(set, key, key) == key;
}

gboolean seen_set_take(SeenSet *set, guint64 key)
{
    if (!seen_set_has(set, key))
        return FALSE;
    *find(set, key, key) = REMOVED;
    return TRUE;
}
