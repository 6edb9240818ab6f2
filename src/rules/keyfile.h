/* A file in GKeyFile's syntax, as a list of its lines. GKeyFile alone would not say on which line
 * something stands, and would merge what is given twice without a word. */
#pragma once

#include <glib.h>

typedef struct {
    guint number;
    char *name;   /* of the group or the key */
    GStrv values; /* split at ";"; NULL for a group */
    char *text;   /* as it is written */
} KeyLine;

/* Returns an array of KeyLine that starts with a group, if it has any. */
GArray *keyfile_read(const char *path, GError **error);

/* Sets an error that names the file and the line. Returns FALSE. */
gboolean keyfile_fail(GError **error, const char *path, guint line, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
