/* Where in its input a message starts and ends. */
#ifndef MESSAGE_FRAME_H
#define MESSAGE_FRAME_H

#include "io/window.h"

typedef struct {
    Span message;
    gboolean
        has_envelope;    /* a "From " line precedes it, and a blank line after it is not its own */
    const char *skipped; /* what else precedes it; NULL for nothing */
    const char *problem; /* why it is no message; NULL if it is one */
} Frame;

/* With `is_lenient`, blank lines before a header are taken for an accident, and not for the end of
 * an empty header. */
gboolean frame_find(Frame *frame, Span input, gboolean is_lenient, GError **error);

/* The offset after a byte-order mark and blank lines. */
gint64 frame_skip_accidents(Window *window);

/* Whether the text starts with header fields, among them one that mail usually has. */
gboolean frame_starts_header(const char *text, gsize size);

#endif
