/* One message on its way through: first planned, which reads it, then written. */
#pragma once

#include "message/ruling/ruling.h"
#include "message/wrapper.h"
#include "recode/diagnosis.h"

typedef struct Conversion Conversion;
struct Conversion {
    Span input;
    Plan plan; /* it has no root if the input stays, or is wrapped */
    const Wrapper *wrapper;
    Conversion *inner; /* for what is inside a wrapper; it owns its input's source */

    /* What is written in place of all of the input, if that is restored; else NULL. */
    GString *new_start;
    Source *new_rest;

    Ruling *ruling; /* for the outermost, if there are rules; else NULL */

    char *backup_dir, *backup_name; /* NULL unless an original is to be stored */
    Span backed_up;
};

/* Fills job->report. `input` may include a "From " line and the blank line after the message, and
 * must last as long as the conversion. Fails only if it cannot be read. */
gboolean conversion_plan(Conversion *conversion, const Job *job, Span input, GError **error);

gboolean conversion_write(const Conversion *conversion, Sink *sink, GError **error);

/* Both steps, as a ConvertFunc. */
gboolean conversion_run(const Job *job, Span input, Sink *sink, GError **error);

/* For input that is no message. If it is a host file, the report says which kind. */
gboolean conversion_name_host_file(const Job *job, ContentReader read, Span input, GError **error);

/* The plan for the message inside all wrappers. */
Plan *conversion_innermost(Conversion *conversion);

void conversion_clear(Conversion *conversion);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Conversion, conversion_clear)

/* Under --on-error=fail, sets the error for a report with bad data. */
gboolean conversion_check(const Job *job, GError **error);
