#include "filters/stream.h"

#include "filters/filter.h"

typedef GMimeStreamFilter Bs2mimeFilteredStream;
typedef GMimeStreamFilterClass Bs2mimeFilteredStreamClass;

static GType filtered_stream_get_type(void);
G_DEFINE_TYPE(Bs2mimeFilteredStream, filtered_stream, GMIME_TYPE_STREAM_FILTER)

static ssize_t stream_read(GMimeStream *stream, char *buffer, size_t size)
{
    ssize_t count;

    while ((count = GMIME_STREAM_CLASS(filtered_stream_parent_class)->read(stream, buffer, size)) <=
           0)
        if (g_mime_stream_eos(stream))
            return 0;
        else if (count < 0)
            return -1;
    stream->position += count;
    return count;
}

static gint64 stream_tell(GMimeStream *stream)
{
    return stream->position;
}

static gint64 stream_length(GMimeStream *stream G_GNUC_UNUSED)
{
    return -1;
}

static gint64 stream_seek(GMimeStream *stream, gint64 offset, GMimeSeekWhence whence)
{
    char skipped[4096];

    offset += whence == GMIME_STREAM_SEEK_CUR ? stream->position : 0;
    if (whence == GMIME_STREAM_SEEK_END || offset < 0 ||
        (offset < stream->position && g_mime_stream_reset(stream) != 0))
        return -1;
    while (stream->position < offset)
        if (stream_read(stream, skipped, MIN(sizeof skipped, (gsize)(offset - stream->position))) <=
            0)
            return -1;
    return offset;
}

/* The filters have one state, which two streams cannot share, so a substream reads from a copy. */
static GMimeStream *stream_substream(GMimeStream *stream, gint64 start, gint64 end)
{
    autounref GMimeStream *copy = g_mime_stream_mem_new();
    gint64 position = stream->position;

    if (g_mime_stream_reset(stream) != 0 || g_mime_stream_write_to_stream(stream, copy) < 0 ||
        stream_seek(stream, position, GMIME_STREAM_SEEK_SET) < 0)
        return NULL;
    g_mime_stream_set_bounds(copy, start, end);
    g_mime_stream_reset(copy);
    return g_object_ref(copy);
}

static void filtered_stream_class_init(Bs2mimeFilteredStreamClass *class)
{
    GMimeStreamClass *stream_class = GMIME_STREAM_CLASS(class);

    stream_class->read = stream_read;
    stream_class->tell = stream_tell;
    stream_class->length = stream_length;
    stream_class->seek = stream_seek;
    stream_class->substream = stream_substream;
}

static void filtered_stream_init(Bs2mimeFilteredStream *self)
{
    g_mime_stream_construct(GMIME_STREAM(self), 0, -1);
}

GMimeStream *filtered_stream_new(GMimeStream *source)
{
    GMimeStreamFilter *self = g_object_new(filtered_stream_get_type(), NULL);

    self->source = g_object_ref(source);
    g_mime_stream_reset(source);
    return GMIME_STREAM(self);
}
