#include "io/source.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "io/error.h"
#include "io/fd.h"

struct Source {
    Sink sink;
    gint64 size;
    const guint8 *memory;
    guint8 *owned_memory;
    gsize capacity, most; /* of a spool's memory */
    Fd fd, owned_fd;
    char *name;
    GMimeStream *stream;
    gint64 stream_start;
};

static Source *source_new(gint64 size)
{
    Source *source = g_atomic_rc_box_new0(Source);

    source->size = size;
    source->fd = source->owned_fd = -1;
    return source;
}

Source *source_new_memory(const void *data, gsize size)
{
    Source *source = source_new((gint64)size);

    source->memory = data ? data : (const guint8 *)"";
    return source;
}

Source *source_new_fd(int fd, gint64 size, const char *name)
{
    Source *source = source_new(size);

    source->fd = fd;
    source->name = g_strdup(name);
    return source;
}

Source *source_new_stream(GMimeStream *stream, gint64 start, gint64 size)
{
    Source *source = source_new(size);

    source->stream = stream;
    source->stream_start = start;
    return source;
}

static gboolean spill(Source *spool, GError **error)
{
    g_autofree char *path = g_build_filename(g_get_tmp_dir(), "bs2mime-XXXXXX", NULL);

    g_free(spool->name);
    spool->name = g_strdup_printf("temporary file in %s (TMPDIR)", g_get_tmp_dir());
    spool->fd = spool->owned_fd = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);
    /* The name that goes was made just now. */
    if (spool->fd < 0 || unlink(path) != 0)
        return fail_errno(error, spool->name, "create");

    g_autofree guint8 *held = g_steal_pointer(&spool->owned_memory);
    spool->memory = NULL;
    return fd_write(spool->fd, held, (gsize)spool->size, spool->name, error);
}

static gboolean append(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Source *spool = (Source *)sink;

    if (spool->memory && (gsize)spool->size + size > spool->most && !spill(spool, error))
        return FALSE;

    if (spool->memory) {
        gsize needed = (gsize)spool->size + size;

        if (needed > spool->capacity) {
            spool->capacity = MIN(needed * 2, spool->most);
            spool->memory = spool->owned_memory = g_realloc(spool->owned_memory, spool->capacity);
        }
        memcpy(spool->owned_memory + spool->size, data, size);
    } else if (!fd_write(spool->fd, data, size, spool->name, error)) {
        return FALSE;
    }
    spool->size += (gint64)size;
    return TRUE;
}

Source *source_new_spool(void)
{
    Source *spool = source_new_memory(NULL, 0);

    spool->sink.write = append;
    spool->most = SPOOL_MEMORY;
    return spool;
}

Source *source_new_small_spool(void)
{
    Source *spool = source_new_spool();

    spool->most = SPOOL_MEMORY / 16;
    return spool;
}

Source *source_new_spool_sized(gsize expected)
{
    Source *spool = source_new_spool();

    spool->capacity = CLAMP(expected, 1, SPOOL_MEMORY);
    spool->memory = spool->owned_memory = g_malloc(spool->capacity);
    return spool;
}

Sink *source_sink(Source *spool)
{
    return &spool->sink;
}

Source *source_load(Span span, GError **error)
{
    gsize size = (gsize)span_size(span);
    guint8 *memory = g_malloc(MAX(size, 1));
    g_autoptr(Source) copy = source_new_memory(memory, size);

    copy->owned_memory = memory;
    return source_read(span.source, span.start, memory, size, error) ? g_steal_pointer(&copy)
                                                                     : NULL;
}

Source *source_new_file(int fd, gint64 size, const char *name, GError **error)
{
    g_autoptr(Source) source = source_new_fd(fd, size, name);

    return size <= SPOOL_MEMORY / 32 ? source_load(source_span(source), error)
                                     : g_steal_pointer(&source);
}

Source *source_ref(Source *source)
{
    return g_atomic_rc_box_acquire(source);
}

static void source_clear(gpointer data)
{
    Source *source = data;

    g_free(source->owned_memory);
    g_free(source->name);
    fd_close(&source->owned_fd);
}

void source_unref(Source *source)
{
    g_atomic_rc_box_release_full(source, source_clear);
}

Span source_span(Source *source)
{
    return (Span){source, 0, source->size};
}

GMimeStream *span_to_stream(Span span, GError **error)
{
    const Source *spool = span.source;

    if (spool->memory)
        return g_mime_stream_mem_new_with_buffer((const char *)spool->memory + span.start,
                                                 (gsize)span_size(span));

    int fd = fcntl(spool->fd, F_DUPFD_CLOEXEC, 0);
    if (fd >= 0)
        return g_mime_stream_fs_new_with_bounds(fd, span.start, span.end);
    fail_errno(error, spool->name, "open");
    return NULL;
}

const guint8 *source_memory(const Source *source)
{
    return source->memory;
}

static gboolean stream_read_at(GMimeStream *stream, gint64 offset, char *buffer, gsize size,
                               GError **error)
{
    errno = 0;
    if (g_mime_stream_seek(stream, offset, GMIME_STREAM_SEEK_SET) != offset)
        return fail_errno(error, "input stream", "seek");
    for (gssize count; size > 0; buffer += count, size -= (gsize)count)
        if ((count = g_mime_stream_read(stream, buffer, size)) <= 0)
            return fail_errno(error, "input stream", "read");
    return TRUE;
}

gboolean source_read(Source *source, gint64 offset, void *buffer, gsize size, GError **error)
{
    g_assert(offset >= 0 && offset + (gint64)size <= source->size);

    if (size == 0)
        return TRUE;
    if (source->stream)
        return stream_read_at(source->stream, source->stream_start + offset, buffer, size, error);
    if (!source->memory)
        return fd_read_at(source->fd, offset, buffer, size, source->name, error);
    memcpy(buffer, source->memory + offset, size);
    return TRUE;
}
