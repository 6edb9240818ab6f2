/* Reading and searching in a span of any size, through one block of memory. After a read error a
 * window acts as if the span had ended, so a scan needs only one window_check(), at its end. */
#pragma once

#include "io/source.h"

/* Large enough to make system calls rare, small enough to stay in the cache through all filters. */
#define BLOCK_SIZE (128 << 10)

typedef struct {
    Span span;
    guint8 *room, *block;
    gint64 block_start, block_end;
    GError *error;
} Window;

static inline Window window_on(Span span)
{
    return (Window){.span = span};
}

void window_clear(Window *window);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Window, window_clear)

gboolean window_check(Window *window, GError **error);

/* Returns the bytes at `offset`, valid until the next call. *size is at most BLOCK_SIZE, and less
 * than `least` only at the span's end. */
const guint8 *window_at(Window *window, gint64 offset, gsize least, gsize *size);

/* -1 outside the span. */
int window_byte(Window *window, gint64 offset);

gboolean window_has(Window *window, gint64 offset, const char *text);

/* These return an offset, or the span's end if there is none. */
gint64 window_find(Window *window, gint64 offset, guint8 byte);
gint64 window_find_pair(Window *window, gint64 offset, guint8 first, guint8 second);

/* The start of the line after the one that `offset` is in, or the span's end. */
gint64 window_next_line(Window *window, gint64 offset);

/* The length of the LF or CRLF that starts, or that ends, at `offset`; 0 if there is none. */
gint64 window_line_end_at(Window *window, gint64 offset);
gint64 window_line_end_before(Window *window, gint64 offset);

gboolean span_copy(Span span, Sink *sink, GError **error);
