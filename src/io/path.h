/* A file's directory and its name there, with symbolic links resolved. */
#pragma once

#include "io/fd.h"

typedef struct {
    Fd directory;
    char *name;
    const char *shown; /* the path as it was given */
} Path;

#define PATH_INIT                                                                                  \
    {                                                                                              \
        -1, NULL, NULL                                                                             \
    }

/* The file need not exist. */
gboolean path_open(Path *place, const char *path, GError **error);
void path_clear(Path *place);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Path, path_clear)

#define PATH_SIDE_MARK ".bs2mime-"

/* A hidden name beside the file, the same for each call with that purpose. */
char *path_side_name(const Path *place, const char *purpose);

/* Whether this is what stands for a long name in such a name. */
gboolean path_is_side_digest(const char *stem);

/* Whether both paths lead to one name. Two hard links are two names. */
gboolean path_is_same(const char *path, const char *other);

/* Whether the path leads to the directory, or below it. Neither need exist yet. */
gboolean path_is_within(const char *path, const char *directory);
