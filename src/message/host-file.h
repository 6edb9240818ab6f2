/* What recognition means for a part: whether it is taken, and in which charset and layout. */
#pragma once

#include "message/part.h"

/* Recognises the content once, and returns the same findings from then on. */
const Findings *host_file_recognise(Part *part, gboolean is_announced);

/* For a part that is left: says in its reason if it looks like EBCDIC. */
void host_file_mention(Part *part);

/* Checks. The first settles the pipeline's charset and layout; the second follows the dry run. */
Outcome host_file_check_reading(Part *part);
Outcome host_file_check_german(Part *part);

/* Keeps the part for the fault of its dry run. */
Outcome host_file_keep_at_fault(Part *part);

/* Notes the charset and the layout of a part that holds EBCDIC. */
void host_file_report(const Part *part, PartAction action, PartReport *entry);
