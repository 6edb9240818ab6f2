/* A file of mail that is compressed with gzip. */
#pragma once

#include "io/gzip.h"
#include "message/plan/job.h"

/* Unpacks all of it, so that damage is known before anything is written. The text goes to `out`,
 * which may be NULL. *size becomes its size, or -1 if the file must stay; then the report says why.
 * Unless it `is_mbox`, it is read no further than a message may go. */
gboolean compressed_check(GzipReader *reader, const Job *job, gboolean is_mbox, Sink *out,
                          gint64 *size, GError **error);
