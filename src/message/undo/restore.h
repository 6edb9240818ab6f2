/* Puts the original in the place of what was made of it. */
#pragma once

#include "message/conversion.h"

/* As conversion_plan(). What cannot be restored gets a warning, and stays. */
gboolean restore_plan(Conversion *conversion, const Job *job, Span input, GError **error);
