#include "io/sink.h"

#include <errno.h>
#include <string.h>

#include "io/error.h"
#include "io/fd.h"

static gboolean write_through(Output *output, const guint8 *data, gsize size, GError **error)
{
    if (!output->stream)
        return fd_write(output->fd, data, size, output->name, error);

    for (gssize count; size > 0; data += count, size -= (gsize)count) {
        errno = 0;
        count = g_mime_stream_write(output->stream, (const char *)data, size);
        if (count <= 0)
            return fail_errno(error, output->name, "write");
    }
    return TRUE;
}

static gboolean drain(Output *output, GError **error)
{
    gsize size = output->used;

    output->used = 0;
    return write_through(output, output->buffer, size, error);
}

static gboolean output_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Output *output = (Output *)sink;

    if (output->used + size > sizeof output->buffer && !drain(output, error))
        return FALSE;
    if (size > sizeof output->buffer)
        return write_through(output, data, size, error);
    memcpy(output->buffer + output->used, data, size);
    output->used += size;
    return TRUE;
}

void output_init_fd(Output *output, int fd, const char *name)
{
    output->sink = (Sink){output_write, FALSE};
    output->fd = fd;
    output->stream = NULL;
    output->name = name;
    output->used = 0;
}

void output_init_stream(Output *output, GMimeStream *stream)
{
    output_init_fd(output, -1, "output stream");
    output->stream = stream;
}

gboolean output_flush(Output *output, GError **error)
{
    if (!drain(output, error))
        return FALSE;

    /* GMimeStreamFs holds nothing back, and its flush is an fsync() that fails on a pipe. A flush
     * ends a filtered stream, to which the caller may have more to write. */
    if (!output->stream || GMIME_IS_STREAM_FS(output->stream) ||
        GMIME_IS_STREAM_FILTER(output->stream))
        return TRUE;
    return g_mime_stream_flush(output->stream) == 0 || fail_errno(error, output->name, "write");
}

static gboolean collect(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    Collector *collector = (Collector *)sink;
    gsize room = collector->most - collector->text->len;

    g_string_append_len(collector->text, (const char *)data, (gssize)MIN(size, room));
    sink->has_enough |= size > room;
    return TRUE;
}

Collector collector_for(GString *text, gsize most)
{
    return (Collector){{collect, FALSE}, text, most};
}

static gboolean count(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    Tally *tally = (Tally *)sink;
    const guint8 *end = data + size, *unsummed = data;

    for (const guint8 *lf = data; (lf = memchr(lf, '\n', (gsize)(end - lf))); lf++) {
        tally->line_ends++;
        if ((lf > data ? lf[-1] : tally->last) == '\r')
            continue;
        tally->bare_lfs++;
        if (tally->checksum && tally->sums_crlf) {
            g_checksum_update(tally->checksum, unsummed, lf - unsummed);
            g_checksum_update(tally->checksum, (const guint8 *)"\r", 1);
            unsummed = lf;
        }
    }
    if (tally->checksum)
        g_checksum_update(tally->checksum, unsummed, end - unsummed);
    tally->bytes += size;
    tally->last = end[-1];
    return TRUE;
}

Tally tally_for(GChecksum *checksum, gboolean sums_crlf)
{
    return (Tally){{count, FALSE}, checksum, sums_crlf, 0, 0, 0, '\n'};
}

gboolean sink_only_counts(const Sink *sink)
{
    return sink && sink->write == count && !((const Tally *)sink)->checksum;
}

void tally_add(Tally *tally, const Tally *next)
{
    tally->bytes += next->bytes;
    tally->line_ends += next->line_ends;
    tally->bare_lfs += next->bare_lfs;
    if (next->bytes > 0)
        tally->last = next->last;
}
