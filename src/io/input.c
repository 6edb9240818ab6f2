#include "io/input.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/error.h"
#include "io/fd.h"
#include "io/interrupt.h"
#include "io/window.h"

/* A filter may take many blocks before it gives a byte, but a failing FILE looks the same. */
#define EMPTY_READS_MAX 100000

struct Input {
    Span rest; /* what can be read at any offset: all of a file, or what a pipe has given so far */
    Source *loaded;
    gint64 offset, size;
    gint64 stream_end; /* where to leave a stream that was read at any offset */

    /* Only for an input that must be read in order. */
    gboolean has_more;
    ReadFunc read;
    gpointer context;
    int fd;
    char *name;
    GMimeStream *stream;
    guint8 *block;
};

Input *input_new_span(Span span)
{
    Input *input = g_new0(Input, 1);

    input->rest = span;
    input->size = span_size(span);
    source_ref(span.source);
    return input;
}

Input *input_new_reader(ReadFunc read, gpointer context, gint64 size)
{
    Input *input = g_new0(Input, 1);

    input->rest = source_span(source_new_spool());
    input->size = size;
    input->has_more = TRUE;
    input->read = read;
    input->context = context;
    input->block = g_malloc(BLOCK_SIZE);
    return input;
}

static gssize read_fd(gpointer context, void *buffer, gsize size, GError **error)
{
    const Input *input = context;

    return fd_read(input->fd, buffer, size, input->name, error);
}

static gssize read_stream(gpointer context, void *buffer, gsize size, GError **error)
{
    const Input *input = context;

    /* At their end some streams return -1, and a filtered one returns 0 before it. */
    for (int empty = 0; !g_mime_stream_eos(input->stream); empty++) {
        errno = 0;

        gssize count = g_mime_stream_read(input->stream, buffer, size);
        if (count > 0)
            return count;
        if ((count < 0 || empty == EMPTY_READS_MAX || !GMIME_IS_STREAM_FILTER(input->stream)) &&
            !g_mime_stream_eos(input->stream)) {
            fail_errno(error, input->name, "read");
            return -1;
        }
    }
    return 0;
}

static Input *input_new_sequential(int fd, GMimeStream *stream, const char *name)
{
    Input *input = input_new_reader(stream ? read_stream : read_fd, NULL, -1);

    input->context = input;
    input->fd = fd;
    input->stream = stream;
    input->name = g_strdup(name);
    return input;
}

Input *input_new_fd(int fd, const char *name)
{
    struct stat status;
    gint64 position = lseek(fd, 0, SEEK_CUR);

    /* A file of size 0 may be one whose content is made as it is read. */
    if (position < 0 || fstat(fd, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size <= position)
        return input_new_sequential(fd, NULL, name);

    g_autoptr(Source) source = source_new_fd(fd, status.st_size, name);
    return input_new_span((Span){source, position, status.st_size});
}

static Source *source_for_stream(GMimeStream *stream)
{
    gint64 position =
        GMIME_IS_STREAM_MEM(stream) || GMIME_IS_STREAM_FS(stream) ? g_mime_stream_tell(stream) : -1;
    gint64 length = position < 0 ? -1 : g_mime_stream_length(stream);
    gint64 size = stream->bound_start + length - position;

    if (length < 0 || size <= 0)
        return NULL;
    if (GMIME_IS_STREAM_FS(stream))
        return source_new_stream(stream, position, size);

    GByteArray *bytes = g_mime_stream_mem_get_byte_array(GMIME_STREAM_MEM(stream));
    if (!bytes || position + size > bytes->len)
        return NULL;
    return source_new_memory(bytes->data + position, (gsize)size);
}

Input *input_new_stream(GMimeStream *stream)
{
    g_autoptr(Source) source = source_for_stream(stream);

    if (!source)
        return input_new_sequential(-1, stream, "input stream");

    Input *input = input_new_span(source_span(source));
    input->stream = stream;
    input->stream_end = g_mime_stream_tell(stream) + input->size;
    return input;
}

void input_free(Input *input)
{
    if (input->stream_end > 0 && input->offset == input->size) {
        g_mime_stream_seek(input->stream, input->stream_end, GMIME_STREAM_SEEK_SET);
        g_mime_stream_read(input->stream, &(char){0},
                           1); /* only this makes a file's stream see its end */
    }
    source_unref(input->rest.source);
    g_clear_pointer(&input->loaded, source_unref);
    g_free(input->name);
    g_free(input->block);
    g_free(input);
}

static gboolean read_block(Input *input, Sink *sink, GError **error)
{
    if (!interrupt_check_cancelled(error))
        return FALSE;

    gssize count = input->read(input->context, input->block, BLOCK_SIZE, error);

    input->has_more = count != 0;
    return count >= 0 && sink_write(sink, input->block, (gsize)count, error);
}

static gboolean read_ahead(Input *input, gint64 want, GError **error)
{
    /* Others may still be reading what was consumed, so the rest moves to a new spool. */
    if (input->rest.start > 0) {
        Span rest = input->rest;

        input->rest.source = source_new_spool();

        gboolean is_moved = span_copy(rest, source_sink(input->rest.source), error);
        source_unref(rest.source);
        if (!is_moved)
            return FALSE;
    }
    for (input->rest = source_span(input->rest.source); input->has_more && input->rest.end < want;
         input->rest = source_span(input->rest.source))
        if (!read_block(input, source_sink(input->rest.source), error))
            return FALSE;
    return TRUE;
}

gboolean input_peek(Input *input, gint64 want, Span *span, gboolean *is_all, GError **error)
{
    if (input->has_more && span_size(input->rest) < want && !read_ahead(input, want, error))
        return FALSE;

    *span = input->rest;
    if (!source_memory(span->source) && span_size(*span) > want)
        span->end = span->start + want;
    *is_all = !input->has_more && span->end == input->rest.end;
    if (source_memory(span->source) || span_size(*span) > SPOOL_MEMORY)
        return TRUE;

    g_clear_pointer(&input->loaded, source_unref);
    if (!(input->loaded = source_load(*span, error)))
        return FALSE;
    *span = source_span(input->loaded);
    return TRUE;
}

void input_consume(Input *input, gint64 size)
{
    input->rest.start += size;
    input->offset += size;
}

gboolean input_copy(Input *input, Sink *sink, GError **error)
{
    if (!span_copy(input->rest, sink, error))
        return FALSE;
    input_consume(input, span_size(input->rest));
    while (input->has_more && !(sink && sink->has_enough))
        if (!read_block(input, sink, error))
            return FALSE;
    return TRUE;
}

Span input_ahead(const Input *input, gboolean *is_all)
{
    *is_all = !input->has_more;
    return input->rest;
}

gint64 input_offset(const Input *input)
{
    return input->offset;
}

gint64 input_size(const Input *input)
{
    return input->size;
}
