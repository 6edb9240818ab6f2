/* Whether bytes are the same as others. */
#pragma once

#include "io/window.h"

/* In hexadecimal; NULL after a read error. */
char *span_sha256(Span span, GError **error);

/* Fails if the spans differ, without an error, or cannot be read. */
gboolean span_equals(Span span, Span other, GError **error);

/* Has enough at the first byte that is not the span's. */
typedef struct {
    Sink sink;
    Window window;
    gint64 matched;
} Comparer;

Comparer comparer_for(Span span);
void comparer_clear(Comparer *comparer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Comparer, comparer_clear)

/* Whether it was given just the span's bytes. A read error stays in its window. */
gboolean comparer_is_equal(const Comparer *comparer);
