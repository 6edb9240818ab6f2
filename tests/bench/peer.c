/* What a program on stock GMime does in bs2mime's place. It knows IBM1047, not our charsets.
 *
 *   peer init | peer decode FILE | peer encode FILE | peer decode-mbox FILE | peer copy-mbox FILE
 */
#include <gmime/gmime.h>
#include <string.h>
#include <unistd.h>

/* From memory, GMime's fastest way in. */
static GMimeParser *parser_for(const char *path)
{
    GMappedFile *file = g_mapped_file_new(path, FALSE, NULL);
    GMimeStream *stream = g_mime_stream_mem_new_with_byte_array(g_byte_array_new_take(
        (guint8 *)g_mapped_file_get_contents(file), g_mapped_file_get_length(file)));
    GMimeParser *parser = g_mime_parser_new_with_stream(stream);

    g_mime_stream_mem_set_owner(GMIME_STREAM_MEM(stream), FALSE);
    g_object_unref(stream);
    return parser;
}

static void add_filter(GMimeStream *stream, GMimeFilter *filter)
{
    g_mime_stream_filter_add(GMIME_STREAM_FILTER(stream), filter);
    g_object_unref(filter);
}

static void write_text(GMimeMessage *message, gboolean encodes, GMimeStream *out)
{
    GMimePart *part = GMIME_PART(g_mime_message_get_mime_part(message));
    GMimeStream *filtered = g_mime_stream_filter_new(out);

    add_filter(filtered, encodes ? g_mime_filter_charset_new("UTF-8", "IBM1047")
                                 : g_mime_filter_charset_new("IBM1047", "UTF-8"));
    if (encodes)
        add_filter(filtered, g_mime_filter_basic_new(GMIME_CONTENT_ENCODING_BASE64, TRUE));
    g_mime_data_wrapper_write_to_stream(g_mime_part_get_content(part), filtered);
    if (encodes)
        g_mime_stream_flush(filtered);
    g_object_unref(filtered);
}

int main(int argc, char **argv)
{
    g_mime_init();
    if (argc < 3)
        return 0;

    GMimeParser *parser = parser_for(argv[2]);
    GMimeStream *out = g_mime_stream_buffer_new(g_mime_stream_pipe_new(STDOUT_FILENO),
                                                GMIME_STREAM_BUFFER_BLOCK_WRITE);

    if (strstr(argv[1], "mbox"))
        g_mime_parser_set_format(parser, GMIME_FORMAT_MBOX);
    while (!g_mime_parser_eos(parser)) {
        GMimeMessage *message = g_mime_parser_construct_message(parser, NULL);

        if (!message)
            return 1;
        if (strstr(argv[1], "copy"))
            g_mime_object_write_to_stream(GMIME_OBJECT(message), NULL, out);
        else
            write_text(message, strstr(argv[1], "encode") != NULL, out);
        g_object_unref(message);
    }
    g_mime_stream_flush(out);
    return 0;
}
