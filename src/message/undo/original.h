/* Finds an original in the backup directory, and checks it against its name. */
#pragma once

#include "io/fd.h"
#include "message/plan/job.h"

typedef struct {
    Fd fd;
    char *path;
    Source *source; /* NULL if there is none to be had; the job's report then says why */
} StoredOriginal;

#define STORED_ORIGINAL_INIT                                                                       \
    {                                                                                              \
        -1, NULL, NULL                                                                             \
    }

void stored_original_clear(StoredOriginal *original);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(StoredOriginal, stored_original_clear)

/* `digest` is the SHA-256 that it must have. Both fail only if something cannot be read. */
gboolean stored_original_open(StoredOriginal *original, const Job *job, const char *name,
                              const char *digest, GError **error);

/* For a file that has no marker. Most have no original, and that gets no warning. */
gboolean stored_original_find(StoredOriginal *original, const Job *job, Span file, GError **error);

/* Whether any such file has one, and whether this one has. */
gboolean stored_original_has_files(const Bs2mimeOptions *options);
gboolean stored_original_exists(const Bs2mimeOptions *options, Span file, gboolean *exists,
                                GError **error);

/* Warns that the input is not restored, and names it. */
void report_unrestored(const Job *job, Cause cause, const char *format, ...) G_GNUC_PRINTF(3, 4);
