/* Many files on their way. Workers read them and write new ones, in batches that wait for the disk
 * together. Only then, in order and on the caller's thread, does each take its place and get its
 * report. So what fails or is killed has changed no more than it has told. */
#pragma once

#include "io/newfile.h"

/* The first member of the caller's own struct, from g_malloc(). It starts as ITEM_INIT. */
typedef struct {
    NewFile *new; /* flushed, but not yet in its place; NULL for none */
    Fd old;       /* what that replaces; to free its blocks takes time, and is left to a worker */
    GError *problem;    /* why it could not be done */
    GPtrArray *backups; /* while it is prepared: those that go to the disk with the batch */
} Item;

#define ITEM_INIT                                                                                  \
    {                                                                                              \
        NULL, -1, NULL, NULL                                                                       \
    }

typedef struct {
    void (*prepare)(Item *item, gpointer context);                    /* on any thread */
    gboolean (*finish)(Item *item, gpointer context, GError **error); /* `new` is on the disk */
    void (*clear)(Item *item); /* the caller's members, on any thread */
} ItemKind;

typedef struct Batches Batches;

/* With 0 jobs it chooses, and takes more if it `writes`. */
Batches *batches_new(const ItemKind *kind, gpointer context, guint64 jobs, gboolean writes);

/* Drops what is not finished. */
void batches_free(Batches *batches);

/* Takes the item, whose file has about `size` bytes. Once one of these two has failed, both go on
 * failing, and set no error. */
gboolean batches_add(Batches *batches, Item *item, gint64 size, GError **error);
gboolean batches_drain(Batches *batches, GError **error);
