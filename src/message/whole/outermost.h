/* What is done once for a whole message, and not for those that it encloses. */
#pragma once

#include "message/conversion.h"

/* As conversion_plan(), or as restore_plan(). It plans any backup, and adds to the report what the
 * options ask for: the digests, the edits, and the message for GMime. */
gboolean outermost_plan(Conversion *conversion, const Job *job, Span input, GError **error);
