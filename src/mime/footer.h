/* The plain text that a mailing list or a gateway has put after an encoded body. */
#pragma once

#include "io/source.h"

#define FOOTER_MAX 65536

/* Sets *start to where the footer starts, or to the body's end if it has none. A line that may be
 * damaged base64 starts no footer. */
gboolean footer_find(Span body, GMimeContentEncoding encoding, gint64 *start, GError **error);
