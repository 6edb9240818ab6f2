/* Puts a multipart in the place of a part, to hold it as it came beside what was made of it. The
 * other parts keep their numbers, and an alternative stays one alternative. */
#pragma once

#include "message/part/part.h"

/* Starts a header as a copy of what the part's says of its content. */
void bundle_start_header(const Header *header, Header *copy);

typedef struct {
    const Header *header;
    const BodyPipeline *pipeline; /* NULL for a body that is copied */
    Span body;
} BundlePiece;

/* Writes the multipart to part->new_body, and makes `header`, the part's own, describe that. */
gboolean bundle_write(Part *part, Header *header, const BundlePiece *pieces, gsize count,
                      GError **error);

/* The same, for its text with this header, and then the part as an attachment. */
gboolean bundle_keep_original(Part *part, Header *header, const Header *text, GError **error);
