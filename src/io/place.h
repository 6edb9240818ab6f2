/* A file's directory and its name there, with symbolic links resolved. */
#ifndef IO_PLACE_H
#define IO_PLACE_H

#include "io/fd.h"

typedef struct {
    Fd directory;
    char *name;
    const char *shown; /* the path as it was given */
} Place;

#define PLACE_INIT                                                                                 \
    {                                                                                              \
        -1, NULL, NULL                                                                             \
    }

/* The file need not exist. */
gboolean place_open(Place *place, const char *path, GError **error);
void place_clear(Place *place);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Place, place_clear)

/* A hidden name beside the file, the same for each call with that purpose. */
char *place_side_name(const Place *place, const char *purpose);

/* Whether both paths lead to one name. Two hard links are two names. */
gboolean place_is_same(const char *path, const char *other);

#endif
