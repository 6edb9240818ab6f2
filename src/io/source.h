/* Bytes that can be read at any offset: from memory, a file or a seekable stream. Files are read,
 * never mapped, so one that shrinks gives an error and not SIGBUS. */
#pragma once

#include "io/sink.h"

/* The most that a spool keeps in memory. */
#define SPOOL_MEMORY (4 << 20)

typedef struct Source Source;

/* A range of a source, to which it holds no reference. */
typedef struct {
    Source *source;
    gint64 start, end;
} Span;

/* These three borrow what they read from. A stream serves one thread only. */
Source *source_new_memory(const void *data, gsize size);
Source *source_new_fd(int fd, gint64 size, const char *name);
Source *source_new_stream(GMimeStream *stream, gint64 start, gint64 size);

/* As source_new_fd(), but a small file is read into memory at once. */
Source *source_new_file(int fd, gint64 size, const char *name, GError **error);

/* An empty source that grows through source_sink(). Once large, it moves to a private, unlinked
 * file in TMPDIR. */
Source *source_new_spool(void);
Source *source_new_small_spool(void); /* it moves sooner, since many may be open at once */
Source *source_new_spool_sized(gsize expected);
Sink *source_sink(Source *spool);

/* A copy of the span in memory. */
Source *source_load(Span span, GError **error);

Source *source_ref(Source *source);
void source_unref(Source *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Source, source_unref)

Span source_span(Source *source);

/* A stream of its own that reads the span, which must lie in a spool. */
GMimeStream *span_to_stream(Span span, GError **error);

/* NULL unless the source is in memory. */
const guint8 *source_memory(const Source *source);

gboolean source_read(Source *source, gint64 offset, void *buffer, gsize size, GError **error);

static inline gint64 span_size(Span span)
{
    return span.end - span.start;
}
