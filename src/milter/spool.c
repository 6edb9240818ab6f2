#include "milter/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define MEMORY_MAX (256 << 10)

static gboolean fail_spool(GError **error, const char *verb)
{
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_IO,
                "temporary file in %s (TMPDIR): cannot %s: %s", g_get_tmp_dir(), verb,
                g_strerror(errno ? errno : EIO));
    return FALSE;
}

static GMimeStream *new_file(GError **error)
{
    g_autofree char *path = g_build_filename(g_get_tmp_dir(), "bs2mime-XXXXXX", NULL);
    int fd = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);

    if (fd < 0) {
        fail_spool(error, "create");
        return NULL;
    }
    unlink(path); /* made just now */
    return g_mime_stream_fs_new(fd);
}

static gboolean write_all(GMimeStream *stream, const char *data, gsize size, GError **error)
{
    for (gssize count; size > 0; data += count, size -= (gsize)count)
        if ((count = g_mime_stream_write(stream, data, size)) <= 0)
            return fail_spool(error, "write");
    return TRUE;
}

gboolean spool_append(GMimeStream **spool, const void *data, gsize size, GError **error)
{
    GByteArray *held = GMIME_IS_STREAM_MEM(*spool)
                           ? g_mime_stream_mem_get_byte_array(GMIME_STREAM_MEM(*spool))
                           : NULL;

    if (held && held->len + size > MEMORY_MAX) {
        GMimeStream *file = new_file(error);
        gboolean is_moved = file && write_all(file, (const char *)held->data, held->len, error);

        if (is_moved)
            g_set_object(spool, file);
        g_clear_object(&file);
        if (!is_moved)
            return FALSE;
    }
    return write_all(*spool, data, size, error);
}

typedef struct {
    GMimeStream parent;
    GMimeStream **spool;
    GError **error;
} Bs2mimeSpoolWriter;

typedef GMimeStreamClass Bs2mimeSpoolWriterClass;

static GType writer_get_type(void);
G_DEFINE_TYPE(Bs2mimeSpoolWriter, writer, GMIME_TYPE_STREAM)

static ssize_t writer_write(GMimeStream *stream, const char *data, size_t size)
{
    Bs2mimeSpoolWriter *self = (Bs2mimeSpoolWriter *)stream;

    return !*self->error && spool_append(self->spool, data, size, self->error) ? (ssize_t)size : -1;
}

static void writer_class_init(Bs2mimeSpoolWriterClass *class)
{
    class->write = writer_write;
}

static void writer_init(Bs2mimeSpoolWriter *self)
{
    g_mime_stream_construct(&self->parent, 0, -1);
}

GMimeStream *spool_writer_new(GMimeStream **spool, GError **error)
{
    Bs2mimeSpoolWriter *self = g_object_new(writer_get_type(), NULL);

    self->spool = spool;
    self->error = error;
    return &self->parent;
}

gboolean spool_read(GMimeStream *spool, gint64 offset, void *buffer, gsize size, GError **error)
{
    char *at = buffer;

    errno = 0;
    if (g_mime_stream_seek(spool, offset, GMIME_STREAM_SEEK_SET) != offset)
        return fail_spool(error, "seek");
    for (gssize count; size > 0; at += count, size -= (gsize)count)
        if ((count = g_mime_stream_read(spool, at, size)) <= 0)
            return fail_spool(error, "read");
    return TRUE;
}
