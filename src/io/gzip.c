#include "io/gzip.h"

#include "io/error.h"
#include "io/interrupt.h"

#define BUFFER_SIZE 16384

gboolean gzip_is_ahead(Input *input, gboolean *is_gzip, GError **error)
{
    gboolean is_all;
    Span span;

    if (!input_peek(input, sizeof GZIP_MAGIC - 1, &span, &is_all, error))
        return FALSE;

    g_auto(Window) window = window_on(span);
    *is_gzip = window_has(&window, span.start, GZIP_MAGIC);
    return window_check(&window, error);
}

GzipReader gzip_reader_on(Span packed)
{
    return (GzipReader){window_on(packed), .offset = packed.start};
}

void gzip_reader_clear(GzipReader *reader)
{
    window_clear(&reader->window);
    g_clear_object(&reader->member);
    g_free(reader->damage);
    g_clear_object(&reader->info);
}

/* Returns whether there is one. */
static gboolean start_member(GzipReader *reader)
{
    Window *window = &reader->window;

    if (window_has(window, reader->offset, GZIP_MAGIC)) {
        reader->member = g_zlib_decompressor_new(G_ZLIB_COMPRESSOR_FORMAT_GZIP);
        return TRUE;
    }

    /* A tape pads its last block with zeros. */
    while (window_byte(window, reader->offset) == 0)
        reader->offset++;
    if (reader->offset < window->span.end)
        reader->damage = g_strdup_printf("other data follows at offset %" G_GINT64_FORMAT,
                                         reader->offset - window->span.start);
    return FALSE;
}

static void end_member(GzipReader *reader)
{
    GFileInfo *info = g_zlib_decompressor_get_file_info(reader->member);

    if (reader->members++ == 0 && info &&
        g_file_info_has_attribute(info, G_FILE_ATTRIBUTE_STANDARD_NAME) &&
        *g_file_info_get_name(info))
        reader->info = g_object_ref(info);
    g_clear_object(&reader->member);
}

static gssize read_text(gpointer context, void *buffer, gsize room, GError **error)
{
    GzipReader *reader = context;
    gsize made = 0;

    while (made == 0 && !reader->damage && (reader->member || start_member(reader))) {
        gsize size, taken = 0;
        const guint8 *data = window_at(&reader->window, reader->offset, 1, &size);
        GConverterResult result =
            g_converter_convert(G_CONVERTER(reader->member), data, size, buffer, room,
                                G_CONVERTER_NO_FLAGS, &taken, &made, NULL);

        reader->offset += (gint64)taken;
        if (result == G_CONVERTER_ERROR)
            reader->damage =
                g_strdup(size == 0 ? "it is cut off" : "its data or its checksum is wrong");
        else if (result == G_CONVERTER_FINISHED)
            end_member(reader);
    }
    return window_check(&reader->window, error) && interrupt_check(error) ? (gssize)made : -1;
}

Input *gzip_reader_input(GzipReader *reader, gint64 size)
{
    return input_new_reader(read_text, reader, size);
}

gboolean gzip_unpack(GzipReader *reader, Sink *sink, GError **error)
{
    g_autoptr(Input) input = gzip_reader_input(reader, -1);

    return input_copy(input, sink, error);
}

static gboolean pack(GzipWriter *writer, const guint8 *data, gsize size, GConverterFlags flags,
                     GError **error)
{
    guint8 buffer[BUFFER_SIZE];

    for (GConverterResult result = G_CONVERTER_CONVERTED;
         flags ? result != G_CONVERTER_FINISHED : size > 0;) {
        g_autoptr(GError) problem = NULL;
        gsize taken, made;

        result = g_converter_convert(writer->converter, data, size, buffer, sizeof buffer, flags,
                                     &taken, &made, &problem);
        if (result == G_CONVERTER_ERROR)
            return fail(error, BS2MIME_ERROR_IO, "cannot compress: %s", problem->message);
        if (!sink_write(writer->out, buffer, made, error))
            return FALSE;
        data += taken;
        size -= taken;
    }
    return TRUE;
}

static gboolean gzip_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    return pack((GzipWriter *)sink, data, size, G_CONVERTER_NO_FLAGS, error);
}

GzipWriter gzip_writer_to(Sink *out, GFileInfo *info)
{
    GZlibCompressor *zlib = g_zlib_compressor_new(G_ZLIB_COMPRESSOR_FORMAT_GZIP, -1);

    if (info)
        g_zlib_compressor_set_file_info(zlib, info);
    return (GzipWriter){{gzip_write, FALSE}, out, G_CONVERTER(zlib)};
}

gboolean gzip_writer_finish(GzipWriter *writer, GError **error)
{
    return pack(writer, (const guint8 *)"", 0, G_CONVERTER_INPUT_AT_END, error);
}

void gzip_writer_clear(GzipWriter *writer)
{
    g_clear_object(&writer->converter);
}
