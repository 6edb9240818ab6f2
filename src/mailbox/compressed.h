/* A file of mail that is compressed with gzip. */
#pragma once

#include "io/gzip.h"
#include "message/job.h"

typedef struct {
    gboolean is_compressed;
    Source *content; /* NULL if it is not compressed, or must stay; then the report says why */
    GzipFindings gzip;
} Compressed;

/* Unpacks all of it into a spool, so that damage is known before anything is written. */
gboolean compressed_open(Compressed *compressed, Span input, const Job *job, GError **error);

void compressed_clear(Compressed *compressed);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Compressed, compressed_clear)
