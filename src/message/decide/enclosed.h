/* Mail that lies inside a part, where the parser does not see it. */
#pragma once

#include "message/part/part.h"

/* Whether an enclosure's message is EBCDIC throughout, so that its parsed children mean nothing. */
gboolean enclosed_is_ebcdic(Part *part);

/* A rule. It converts a message that is transfer-encoded, all EBCDIC, or an attached file. */
Decision enclosed_convert_message(Part *part);
