/* Puts a multipart in the place of a converted part: its text, and then the part as it came. The
 * other parts keep their numbers, and an alternative stays one alternative. */
#pragma once

#include "message/part/part.h"

/* Starts the text's header as a copy of what the part's says of its content. */
void bundle_start_header(const Header *header, Header *text);

/* Writes the multipart to part->new_body, and makes `header`, the part's own, describe that. */
gboolean bundle_write(Part *part, Header *header, const Header *text, GError **error);
