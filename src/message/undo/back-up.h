/* Gives a changed message its marker, and stores its original. */
#pragma once

#include "io/backup.h"
#include "message/conversion.h"

/* Adds to the plan, and stores nothing yet. */
gboolean back_up_plan(Conversion *conversion, const Job *job, GError **error);

/* Stores the original, if the plan has one. Call it before the result is written. With `pending`,
 * the caller must commit that list before the result leaves or replaces anything. */
gboolean back_up(const Conversion *conversion, GPtrArray *pending, GError **error);

/* For a file that is no mail, whose result has this SHA-256. */
gboolean back_up_plan_file(Conversion *conversion, const Job *job, const char *result,
                           GError **error);
