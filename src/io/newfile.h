/* A file that gets its name only once it is complete and on disk. Where the system can, it has no
 * name at all until then, so a killed process leaves nothing behind. */
#pragma once

#include "io/access.h"
#include "io/interrupt.h"
#include "io/sink.h"

#define PROBLEM_IN_THE_WAY "%s: %s is in the way, and may not be ours (give it another name)"
#define PROBLEM_CHANGED    "%s: another program has changed it meanwhile"

typedef struct {
    Sink sink;
    Output *output; /* until it is flushed; many may then wait for the disk */
    Fd fd;
    int directory;
    char *temporary_name, *shown_name;
    Original original; /* its descriptor is -1 for none */
    gboolean is_named;
    Interrupts deferred; /* from when it has a name that would be left behind */

    /* For a copy that the target has already. Then `fd` is that file, and nothing is written. */
    gboolean is_there, differs;
    gint64 compared;
} NewFile;

/* Borrows the directory, and the original's descriptor until the flush. Without an original, the
 * umask says who may read the file. `shown_name` is for errors. */
NewFile *newfile_create(int directory, const char *temporary_name, const Original *original,
                        const char *shown_name, GError **error);

/* The same, for newfile_add() with this target and name. */
NewFile *newfile_create_copy(int directory, const char *temporary_name, const Original *original,
                             int target, const char *name, const char *shown_name, GError **error);

/* Whether it has the mode that a new file has until it is flushed. */
gboolean newfile_is_unfinished(const struct stat *status);

/* Whether the times of the two are as those of a new file and its original, in either order. */
gboolean newfile_has_time_of(const struct stat *status, const struct stat *other);

/* Removes whatever has the temporary name, if this file gave it. */
void newfile_free(NewFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(NewFile, newfile_free)

/* In this order: ends the writing and makes the file like its original, puts several files on the
 * disk together, and gives one its temporary name. */
gboolean newfile_flush(NewFile *file, GError **error);
gboolean newfile_sync(NewFile *const *files, gsize count, GError **error);
gboolean newfile_link(NewFile *file, GError **error);

/* All three, for one file. */
gboolean newfile_finish(NewFile *file, GError **error);

/* Moves the finished file to a name, replacing what has it. */
gboolean newfile_rename(NewFile *file, int directory, const char *name, GError **error);

/* Likewise, but replaces nothing. *is_taken says whether the name has other content; the same
 * content is an earlier run's work. */
gboolean newfile_add(NewFile *file, int directory, const char *name, gboolean *is_taken,
                     GError **error);
