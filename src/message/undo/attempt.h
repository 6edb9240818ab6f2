/* The conversions that are tried for one proof. */
#pragma once

#include "message/plan/job.h"

typedef struct {
    const Job *job; /* the proof's own */
    Span old, new;
    Bs2mimeReport *last; /* on the latest attempt; NULL before the first */
    gint64 matched;      /* the most bytes that one had right */
    GError *error;       /* after a read error, all attempts fail */
} Attempts;

/* Whether the job, which needs no report, makes the new bytes of the old. */
gboolean attempt(Attempts *attempts, Job job);

/* Whether `text` does: with the options that were given, or, after that, in another way that it can
 * read a host file. */
gboolean attempt_as_told(Attempts *attempts);
gboolean attempt_other_readings(Attempts *attempts);
