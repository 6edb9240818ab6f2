/* Advice for one part, which must not break the next. */
#pragma once

#include "message/part/part.h"

/* Takes a hint that works for the part, and tries each of its ways on the message's other parts. A
 * way that would change one of those becomes a part rule, or goes if no rule tells the two apart.
 */
Hint *part_advice_confine(Part *part, Hint *hint);
