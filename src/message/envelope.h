/* What surrounds a message in its input: a "From " line, and blank lines. */
#pragma once

#include "io/window.h"

typedef struct {
    Span message;
    gboolean
        has_from_line;   /* a "From " line precedes it, and a blank line after it is not its own */
    const char *skipped; /* what else precedes it; NULL for nothing */
    const char *problem; /* why it is no message; NULL if it is one */
} Envelope;

/* With `is_lenient`, blank lines before a header are taken for an accident, and not for the end of
 * an empty header. */
gboolean envelope_find(Envelope *envelope, Span input, gboolean is_lenient, GError **error);

/* The offset after a byte-order mark and blank lines. */
gint64 envelope_skip_blank_start(Window *window);
