/* The rule for a part that is an archive, or a text with uuencoded files. */
#pragma once

#include "message/part/part.h"

/* It is to be opened, or else kept with a warning if EBCDIC shows in it. */
Decision packed_decide(Part *part);
