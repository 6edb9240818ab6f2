/* Places to write to. A NULL sink discards. */
#pragma once

#include <gmime/gmime.h>

typedef struct Sink Sink;
struct Sink {
    gboolean (*write)(Sink *sink, const guint8 *data, gsize size, GError **error);
    gboolean has_enough; /* set by a sink that wants no more; a writer may then end early */
};

static inline gboolean sink_write(Sink *sink, const void *data, gsize size, GError **error)
{
    return !sink || size == 0 || sink->write(sink, data, size, error);
}

/* Buffers small writes to a descriptor or a stream. */
typedef struct {
    Sink sink;
    int fd;
    GMimeStream *stream;
    const char *name;
    gsize used;
    guint8 buffer[32768];
} Output;

void output_init_fd(Output *output, int fd, const char *name);
void output_init_stream(Output *output, GMimeStream *stream);
gboolean output_flush(Output *output, GError **error);

/* Appends to `text`; past `most` bytes it drops the rest and has enough. */
typedef struct {
    Sink sink;
    GString *text;
    gsize most;
} Collector;

Collector collector_for(GString *text, gsize most);

/* Counts, and feeds `checksum` if there is one. */
typedef struct {
    Sink sink;
    GChecksum *checksum;
    gboolean sums_crlf; /* the checksum sees every line end as CRLF */
    guint64 bytes, line_ends, bare_lfs;
    guint8 last;
} Tally;

Tally tally_for(GChecksum *checksum, gboolean sums_crlf);

/* Whether it is a Tally without a checksum, to which another can be added. */
gboolean sink_only_counts(const Sink *sink);
void tally_add(Tally *tally, const Tally *next);

/* Gives back the spare room of a text that is to be kept. */
static inline void string_shrink(GString *text)
{
    /* Unlike the piece that realloc() would cut off, the whole block serves the next text. */
    g_autofree char *roomy = text->str;

    text->str = g_memdup2(roomy, text->allocated_len = text->len + 1);
}
