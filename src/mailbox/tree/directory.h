/* One directory of a tree, and its copy. */
#pragma once

#include "io/newdir.h"
#include "mailbox/run/store.h"

typedef struct {
    char *path; /* to show */
    Fd fd;
    NewDirectory *copy;  /* NULL unless the tree is mirrored */
    gboolean is_written; /* so it must be synced */
    const Store *store;  /* that it lies in; NULL for none */
    gboolean stays;      /* all in it is copied as it is */
} Directory;

/* Takes the descriptor, which may be -1 with errno set. */
Directory *directory_new(Fd fd, const char *path, GError **error);

/* Syncs what was written, and finishes the copy. */
gboolean directory_close(Directory *directory, GError **error);

void directory_free(Directory *directory);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Directory, directory_free)

/* The names of its entries, sorted; they lie in `storage`. */
GPtrArray *directory_list(const Directory *directory, GStringChunk *storage, GError **error);

char *directory_path_of(const Directory *directory, const char *name);
