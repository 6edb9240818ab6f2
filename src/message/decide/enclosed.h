/* Mail and files that lie inside a part, where the parser does not see them. */
#pragma once

#include "message/part/part.h"

/* Whether an enclosure's message is EBCDIC throughout, so that its parsed children mean nothing. */
gboolean enclosed_is_ebcdic(Part *part);

/* Rules. The first converts a message that is transfer-encoded, all EBCDIC, or an attached file.
 * The second keeps, under --detect, a part that holds EBCDIC in a form that we do not open. */
Decision enclosed_convert_message(Part *part);
Decision enclosed_keep_packed_file(Part *part);
