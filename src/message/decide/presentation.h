/* How converted text is offered to its reader: with a suffix, a byte-order mark, or inline. */
#pragma once

#include "message/part/part.h"

/* A check. It sets what of the options applies to the part. */
Decision presentation_check(Part *part);

/* For the header that its text gets. */
void presentation_apply(const Part *part, Header *header);
