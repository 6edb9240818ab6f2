/* Warnings with the same causes and the same advice. A terminal gets the first few, and a count. */
#pragma once

#include <bs2mime/bs2mime.h>

GTree *repeats_new(void);

/* Counts the warning, and returns whether it is still to be shown. */
gboolean repeats_add(GTree *repeats, const Bs2mimeWarning *warning);

/* Prints a line for each kind of which some were not shown. */
void repeats_print(GTree *repeats);
