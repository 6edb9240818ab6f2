/* What was probably meant. */
#pragma once

#include <glib.h>

/* Returns ` (did you mean "NAME"?)` for the nearest of the names, with `prefix` before it; NULL if
 * none is near. */
char *spelling_suggest(const char *word, const char *prefix, const char *const *names);
