/* One directory of a tree, and its copy. */
#pragma once

#include "io/fd.h"

typedef struct {
    char *path, *copy_path; /* to show; `path` is NULL for the working directory */
    Fd fd;
    Fd copy; /* -1 unless the tree is mirrored */
    struct stat status;
    gboolean is_written; /* so it must be synced */
} Directory;

/* Takes the descriptor, which may be -1 with errno set. */
Directory *directory_new(Fd fd, const char *path, GError **error);

/* Makes the copy under `name` in `parent`, unless it is there. */
gboolean directory_make_copy(Directory *directory, int parent, const char *name, const char *shown,
                             GError **error);

/* Syncs what was written, and gives the copy the original's mode and times. */
gboolean directory_close(Directory *directory, GError **error);

void directory_free(Directory *directory);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Directory, directory_free)

/* The names of its entries, sorted; they lie in `storage`. */
GPtrArray *directory_list(const Directory *directory, GStringChunk *storage, GError **error);

char *directory_path_of(const Directory *directory, const char *name);
