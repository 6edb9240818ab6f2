/* The field by which a converted message names its original, and the names of backups. docs/undo.md
 * has their formats, which are kept for good.
 *
 * A backup's name has the digests of both the original and the result. Whoever can make up a field
 * that leads to a backup, and a message that fits that field, has the result already. */
#pragma once

#include "io/chain.h"
#include "mime/field/header.h"

#define MARKER_FIELD  "X-Bs2mime-Backup"
#define MARKER_WHOLE  (-1)
#define RESULT_DIGITS 32

typedef struct {
    char original[64 + 1], result[RESULT_DIGITS + 1];
    gint64 head;   /* where the original's header starts; MARKER_WHOLE if it was all EBCDIC */
    guint64 added; /* the fields between the original's last and this one */
    guint64 ends;  /* the line ends at the result's end */
} Marker;

void marker_append(const Marker *marker, Header *header);
gboolean marker_parse(Marker *marker, const Field *field);
char *marker_backup_name(const Marker *marker);

/* Whether mail stores set it as they please, so that it is no part of what a marker vouches for. */
gboolean field_is_volatile(const Field *field);

/* The digest of a result. It is blind to what delivery does: to the kind of line end, to quotes
 * before "From ", and to the number of line ends at the end, which it counts. */
typedef struct Seal Seal;
Seal *seal_new(void);
void seal_free(Seal *seal);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Seal, seal_free)

/* The fields come first, and then all that follows the header. */
void seal_add_field(Seal *seal, const Field *field);
Sink *seal_sink(Seal *seal);

/* In this order. The first returns the line ends, and the second sets the marker's result. */
guint64 seal_finish(Seal *seal);
void seal_sign(Seal *seal, Marker *marker);

/* A file that is no mail has no field, so its backup is found by the result:
 * "files/RESULT-ORIGINAL-PLACE". */
#define FILE_BACKUPS "files"
#define PLACE_DIGITS 16

/* The digests are whole. `path` is NULL for a stream. */
char *file_backup_name(const char *result, const char *original, const char *path);
