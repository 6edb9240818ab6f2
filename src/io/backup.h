/* Originals in a backup directory. A name such as "mail/4f07..." is stored as "mail/4f/4f07...".
 * Names come from digests, so a file that is replaced had the same content, or was damaged.
 * Another user's file stays, and ours gets our number after its name. */
#pragma once

#include "io/newfile.h"
#include "io/source.h"

/* Written, but neither on the disk nor named. It holds two descriptors. */
typedef struct Backup Backup;

/* Makes the directories that are missing. Only its owner may read the file. */
Backup *backup_new(const char *directory, const char *name, Span original, GError **error);

/* A list that frees its backups. */
GPtrArray *backups_new(void);

/* Puts all of them on the disk under their names, waiting for it together, and empties the list. */
gboolean backups_commit(GPtrArray *backups, GError **error);

char *backup_path(const char *directory, const char *name);

/* Opens any user's copy that this one may read. Else it returns -1 with errno. It sets *path
 * anyway. */
Fd backup_open(const char *directory, const char *name, char **path);
