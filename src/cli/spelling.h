/* What was probably meant. */
#pragma once

#include <glib.h>

#define SPELLING_FAR 3

/* The letters to add, drop, change or swap. A name that the word only starts is one step away. */
guint spelling_distance(const char *word, const char *name);

/* Returns ` (did you mean "NAME"?)` for the nearest of the names, with `prefix` before it; NULL if
 * none is near. */
char *spelling_suggest(const char *word, const char *prefix, const char *const *names);
