/* The files within a zip, gzip or tar archive, or uuencoded in a text, and within those in turn.
 * They go to one private spool, and never to a path. */
#pragma once

#include "detect/content/archive.h"
#include "io/window.h"
#include "options/limits.h"

#define UUENCODE_BEGIN "begin "

typedef struct {
    char *name; /* UTF-8, without directories, controls, quotes or question marks */
    Span content;
} Member;

typedef struct {
    const Limits *max;
    UnpackedSoFar *used;
    Limit exceeded;      /* then the rest is not to be used */
    GArray *list;        /* of Member, in the order of the archive */
    GPtrArray *problems; /* a clause for each thing that could not be looked into */
    Source *spool;
    const char *damage; /* the first of the problems that is bad data; NULL for none */
} Members;

Members members_new(const Limits *max, UnpackedSoFar *used);
void members_clear(Members *members);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Members, members_clear)

/* By a file's first bytes, an archive that is worth a look; NULL for all else, such as a document.
 */
gboolean members_find_archive(Span span, const Archive **archive, GError **error);

/* Both fail only if something cannot be read or spooled. `name` may be NULL. */
gboolean members_add_archive(Members *members, const Archive *archive, Span span, const char *name,
                             GError **error);
gboolean members_add_uuencoded(Members *members, Span text, GError **error);

/* The first line from `at` on that starts a uuencoded file; else the span's end. `at` starts a
 * line. It sets *name if it finds one. */
gint64 uuencoded_find(Window *window, gint64 at, char **name);
