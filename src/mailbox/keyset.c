#include "mailbox/keyset.h"

enum { EMPTY, REMOVED };

void keyset_clear(KeySet *set)
{
    g_free(set->slots);
    *set = (KeySet){0};
}

guint64 keyset_key(const char *text, guint64 number)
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
static guint64 *find(const KeySet *set, guint64 key, guint64 wanted)
{
    gsize index = key & (set->size - 1);

    while (set->slots[index] != EMPTY && set->slots[index] != wanted)
        index = (index + 1) & (set->size - 1);
    return &set->slots[index];
}

void keyset_add(KeySet *set, guint64 key)
{
    if (set->used * 4 >= set->size * 3) {
        g_auto(KeySet) old = *set;

        set->size = MAX(old.size * 2, 256);
        set->slots = g_new0(guint64, set->size);
        set->used = 0;
        for (gsize i = 0; i < old.size; i++)
            if (old.slots[i] > REMOVED)
                keyset_add(set, old.slots[i]);
    }
    *find(set, key, EMPTY) = key;
    set->used++;
}

gboolean keyset_has(const KeySet *set, guint64 key)
{
    return set->size > 0 && *find(set, key, key) == key;
}

gboolean keyset_take(KeySet *set, guint64 key)
{
    if (!keyset_has(set, key))
        return FALSE;
    *find(set, key, key) = REMOVED;
    return TRUE;
}
