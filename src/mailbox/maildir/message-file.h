/* One message file of a Maildir, converted in its place or into another folder.
 *
 * In place, the new file is written in tmp/ and exchanged with the old in one step, which fails if
 * a client has renamed that meanwhile; only then does it get its new name. Until it has, the
 * old file stays in tmp/ as a marker, by which a later pass knows to correct the name. */
#pragma once

#include "mailbox/maildir/keywords.h"
#include "mailbox/run/batches.h"
#include "mailbox/run/run.h"

typedef enum {
    FILE_DONE,
    FILE_GONE,      /* it lost its name before we were done; it may have another */
    FILE_FORBIDDEN, /* we may not read it */
    FILE_LONG_NAME, /* there is no room for a new name, so it is left alone */
    FILE_IRREGULAR  /* a link, a directory or the like, which is left alone */
} FileOutcome;

typedef struct {
    Item item;
    const Folder *from, *to; /* the same in place; `to` is NULL for a dry run */
    Subdir subdir;
    char *name;
    guint64 key;               /* by name and inode */
    gboolean is_marked;        /* tmp/ has a marker for it */
    gboolean has_markers_size; /* so the size does not tell the old content from the new */
    Job job;
    Keywords *keywords;

    char *new_name; /* NULL if nothing is to be done to it */
    FileOutcome outcome;
    guint64 new_inode; /* 0 unless it was replaced */
    Original original; /* if there is a new file; after a replacement, it is the marker */
} MaildirFile;

/* In this order; see batches.h. The first changes nothing. After the second, a file with a new
 * inode has been replaced, even if it fails. */
gboolean maildir_file_prepare(MaildirFile *file, GError **error);
gboolean maildir_file_commit(MaildirFile *file, GError **error);
