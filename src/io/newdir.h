/* A directory that stands for another. One that is there already is not ours, and stays as it is.
 */
#pragma once

#include "io/access.h"

typedef struct {
    Fd fd;
    char *shown;
    gboolean is_made;
    gboolean is_wider; /* somebody may reach it who cannot reach the original */
    Original original;
} NewDirectory;

/* Opens `name` in `parent`, and first makes it if need be. `original` must stay open. A path that
 * the user has named has the parent AT_FDCWD, and may be a link. */
NewDirectory *newdir_open(int parent, const char *name, gboolean is_parent_wider, int original,
                          const char *shown, GError **error);

/* Once it is filled: gives it its times and its last mode, and syncs it. */
gboolean newdir_finish(const NewDirectory *directory, GError **error);

void newdir_free(NewDirectory *directory);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(NewDirectory, newdir_free)
