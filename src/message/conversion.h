/* One message on its way through: first planned, which reads it, then written. */
#ifndef MESSAGE_CONVERSION_H
#define MESSAGE_CONVERSION_H

#include "message/job.h"

typedef struct {
    Span input, output; /* the second is the first, unless all of it was translated */
    Source *translation;
    Entity *root; /* NULL if nothing is spliced in */
} Conversion;

/* Fills job->report. `input` may include a "From " line and the blank line after the message, and
 * must last as long as the conversion. Fails only if it cannot be read. */
gboolean conversion_plan(Conversion *conversion, Job *job, Span input, GError **error);

gboolean conversion_write(const Conversion *conversion, Sink *sink, GError **error);

void conversion_clear(Conversion *conversion);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Conversion, conversion_clear)

/* Under --on-error=fail, sets the error for a report with bad data. */
gboolean conversion_check(const Job *job, GError **error);

#endif
