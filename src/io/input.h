/* An input that is taken from front to back, whether it is a file, a pipe or a stream. */
#pragma once

#include "io/source.h"

#define INPUT_ALL G_MAXINT64

typedef struct Input Input;

/* They start at the current position, and borrow the descriptor or the stream. */
Input *input_new_fd(int fd, const char *name);
Input *input_new_stream(GMimeStream *stream);
Input *input_new_span(Span span);

/* The function returns as fd_read() does. `size` is what input_size() is to say. */
typedef gssize (*ReadFunc)(gpointer context, void *buffer, gsize size, GError **error);
Input *input_new_reader(ReadFunc read, gpointer context, gint64 size);

void input_free(Input *input);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Input, input_free)

/* Shows at least `want` of the bytes not yet consumed, or all that there are: then *is_all is set.
 * Up to SPOOL_MEMORY bytes of a file come in memory. The span lasts until the next peek; a
 * reference to its source keeps it longer, provided that some of it is consumed. */
gboolean input_peek(Input *input, gint64 want, Span *span, gboolean *is_all, GError **error);

/* All that can be seen without reading on, however large. It lasts until the next peek. */
Span input_ahead(const Input *input, gboolean *is_all);

/* Moves on by at most the size of the last peek. */
void input_consume(Input *input, gint64 size);

/* Writes all that is not yet consumed, without storing it. */
gboolean input_copy(Input *input, Sink *sink, GError **error);

/* The bytes consumed so far, and the bytes in all; -1 if that cannot be known. */
gint64 input_offset(const Input *input);
gint64 input_size(const Input *input);
