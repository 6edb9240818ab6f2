/* Warnings that differ only in where they are. A terminal gets the first few, and a count. */
#pragma once

#include <glib.h>

GTree *repeats_new(void);

/* Counts the warning, and returns whether it is still to be shown. */
gboolean repeats_add(GTree *repeats, const char *warning);

/* Prints a line for each kind of which some were not shown. */
void repeats_print(GTree *repeats);
