/* Files that stand in a message in a form which we do not open. */
#pragma once

#include "mime/content-fields.h"

/* Sets *name to something like "a BinHex file", or to NULL for none. */
gboolean hidden_find(Span text, const char **name, GError **error);

/* Likewise, for a part without parts of its own. */
const char *hidden_find_in_header(const Header *header, const ContentFields *content);
