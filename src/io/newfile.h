/* A file that gets its name only once it is complete and on disk. Where the system can, it has no
 * name at all until then, so a killed process leaves nothing behind. */
#pragma once

#include <sys/stat.h>

#include "io/fd.h"
#include "io/interrupt.h"
#include "io/sink.h"

typedef struct {
    Output *output; /* until it is flushed; many may then wait for the disk */
    Fd fd;
    int directory;
    char *temporary_name, *shown_name;
    gboolean is_named;
    Interrupts deferred; /* from when it has a name that would be left behind */
} NewFile;

/* Borrows the directory. `temporary_name` must be the caller's alone: a file of that name is
 * removed. `shown_name` is for errors. */
NewFile *newfile_create(int directory, const char *temporary_name, mode_t mode,
                        const char *shown_name, GError **error);

/* Removes whatever has the temporary name, if this file gave it. */
void newfile_free(NewFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(NewFile, newfile_free)

/* Takes the mode, the extended attributes (access lists among them) and the owner of `model`. An
 * owner that we may not give is an error only if `needs_owner`. */
gboolean newfile_imitate(NewFile *file, int model, gboolean needs_owner, GError **error);

/* In this order: ends the writing, puts several files on the disk together, and gives one its
 * temporary name. `times` are as for futimens(), or NULL. */
gboolean newfile_flush(NewFile *file, const struct timespec *times, GError **error);
gboolean newfile_sync(NewFile *const *files, gsize count, GError **error);
gboolean newfile_link(NewFile *file, GError **error);

/* All three, for one file. */
gboolean newfile_finish(NewFile *file, const struct timespec *times, GError **error);

/* Moves the finished file to a name, replacing what has it. */
gboolean newfile_rename(NewFile *file, int directory, const char *name, GError **error);

/* Likewise, but replaces nothing. *is_taken says whether the name has other content; the same
 * content is an earlier run's work. */
gboolean newfile_add(NewFile *file, int directory, const char *name, gboolean *is_taken,
                     GError **error);
