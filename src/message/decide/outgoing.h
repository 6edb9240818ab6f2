/* The one place that decides what text goes to the host, and in which charset it is read. */
#pragma once

#include "message/part/part.h"

/* In the order in which they are asked, up to NULL. The last always decides. */
extern const PartRule encoding_rules[];

/* Checks on a part that is selected. The first keeps text that has no label and is not UTF-8,
 * whatever is to be done about errors: they would be all of its letters. */
Decision outgoing_check_charset(Part *part);
Decision outgoing_check_line_ends(Part *part);
