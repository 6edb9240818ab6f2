/* The decoded message, for a program that will have GMime parse it. */
#pragma once

#include "message/conversion.h"

/* Puts it into the job's report, without what wraps or separates it. Fails with BS2MIME_ERROR_DATA
 * if it is no message, is past a limit, or could crash or stall GMime. */
gboolean export_message(Conversion *conversion, const Job *job, GError **error);

/* The same, but such a message only gets a warning, unless it has one that says why. */
gboolean export_or_warn(Conversion *conversion, const Job *job, GError **error);
