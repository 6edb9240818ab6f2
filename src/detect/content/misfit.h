/* Weighs how little a text looks like one that was read in the right charset. Of two readings of
 * the same bytes, the one that costs less is likelier. */
#pragma once

#include "io/sink.h"

typedef struct {
    Sink sink; /* takes UTF-8, in whole characters */
    guint64 cost;
    gunichar before[2]; /* the last character, and the one before that */
} Misfit;

Misfit misfit_new(void);
