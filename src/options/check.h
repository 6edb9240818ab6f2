/* Options that make no sense together. */
#pragma once

#include "options/options.h"

/* It also fails for a call that is cancelled before it starts. */
gboolean options_check(const Bs2mimeOptions *options, Bs2mimeAction action, GError **error);

/* What is allowed, but hardly meant, where text that is not EBCDIC is written. Returns warnings. */
GStrv options_find_doubts(const Bs2mimeOptions *options, Bs2mimeAction action);
