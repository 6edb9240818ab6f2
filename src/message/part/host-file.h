/* What recognition means for a part: whether it is taken, and in which charset and layout. */
#pragma once

#include "message/part/part.h"

/* Recognises the content once, and returns the same findings from then on. */
const Findings *host_file_recognise(Part *part, gboolean is_announced);

/* Checks. The first settles the pipeline's charset and layout; the second follows the dry run. */
Outcome host_file_check_reading(Part *part);
Outcome host_file_check_german(Part *part);

/* Keeps the part for the fault of its dry run. */
Outcome host_file_keep_at_fault(Part *part);
