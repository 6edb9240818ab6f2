/* Files that stand in a text in a form which we do not open. */
#pragma once

#include "io/source.h"

/* Sets *name to something like "a BinHex file", or to NULL for none. */
gboolean hidden_find(Span text, const char **name, GError **error);
