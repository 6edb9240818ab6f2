/* The one place that decides what text goes to the host: its charset, or why it is not text. */
#pragma once

#include "message/part/part.h"

/* In the order in which they are asked, up to NULL. The last always decides. */
extern const Rule encoding_rules[];

/* Checks on a part that is selected. The second keeps text that has no label and is not UTF-8,
 * whatever is to be done about errors: they would be all of its letters. */
Outcome outgoing_check_is_text(Part *part);
Outcome outgoing_check_charset(Part *part);
Outcome outgoing_check_line_ends(Part *part);

/* After the dry run: what cannot be converted may be binary data behind a start of text. */
Outcome outgoing_check_rest_is_text(Part *part);
