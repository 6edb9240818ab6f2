#include "io/gzip.h"

#include "io/error.h"
#include "io/window.h"

#define BUFFER_SIZE 65536

void gzip_findings_clear(GzipFindings *findings)
{
    g_free(findings->damage);
    g_clear_object(&findings->info);
}

/* Returns the offset after the member, or -1 after an error or damage. */
static gint64 unpack_member(Window *window, gint64 offset, Sink *sink, GzipFindings *findings,
                            GError **error)
{
    g_autoptr(GZlibDecompressor) zlib = g_zlib_decompressor_new(G_ZLIB_COMPRESSOR_FORMAT_GZIP);
    g_autofree guint8 *buffer = g_malloc(BUFFER_SIZE);
    gboolean is_first = offset == window->span.start;

    for (GConverterResult result = G_CONVERTER_CONVERTED;
         result != G_CONVERTER_FINISHED && !sink->has_enough;) {
        g_autoptr(GError) problem = NULL;
        gsize size, taken, made;
        const guint8 *data = window_at(window, offset, 1, &size);

        if (!window_check(window, error))
            return -1;
        result = g_converter_convert(G_CONVERTER(zlib), data, size, buffer, BUFFER_SIZE,
                                     G_CONVERTER_NO_FLAGS, &taken, &made, &problem);
        if (result == G_CONVERTER_ERROR) {
            findings->damage =
                g_strdup(size == 0 ? "it is cut off" : "its data or its checksum is wrong");
            return -1;
        }
        if (!sink_write(sink, buffer, made, error))
            return -1;
        offset += (gint64)taken;
    }

    GFileInfo *info = g_zlib_decompressor_get_file_info(zlib);
    if (is_first && info && g_file_info_has_attribute(info, G_FILE_ATTRIBUTE_STANDARD_NAME) &&
        *g_file_info_get_name(info))
        findings->info = g_object_ref(info);
    return offset;
}

gboolean gzip_unpack(Span packed, Sink *sink, GzipFindings *findings, GError **error)
{
    g_auto(Window) window = window_on(packed);
    gint64 offset = packed.start;

    *findings = (GzipFindings){NULL, NULL};
    while (!sink->has_enough && window_has(&window, offset, GZIP_MAGIC))
        if ((offset = unpack_member(&window, offset, sink, findings, error)) < 0)
            return findings->damage != NULL;

    /* A tape pads its last block with zeros. */
    while (!sink->has_enough && window_byte(&window, offset) == 0)
        offset++;
    if (!sink->has_enough && offset < packed.end)
        findings->damage = g_strdup_printf("other data follows at offset %" G_GINT64_FORMAT,
                                           offset - packed.start);
    return window_check(&window, error);
}

static gboolean pack(GzipWriter *writer, const guint8 *data, gsize size, GConverterFlags flags,
                     GError **error)
{
    guint8 buffer[BUFFER_SIZE / 4];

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
