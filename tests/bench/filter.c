/* A file through one filter in a GMimeStreamFilter, to standard output: ours, or GMime's own.
 *
 *   filter ours|gmime FROM TO FILE [OPTION VALUE]
 */
#include <string.h>
#include <unistd.h>

#include "bs2mime/bs2mime.h"

int main(int argc, char **argv)
{
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_new();

    g_mime_init();
    if (argc < 5 || (argc == 7 && !bs2mime_options_set(options, argv[5], argv[6], NULL)))
        return 1;

    gboolean is_ours = strcmp(argv[1], "ours") == 0;
    GMimeFilter *filter = is_ours ? bs2mime_filter_new_full(argv[2], argv[3], options, NULL)
                                  : g_mime_filter_charset_new(argv[2], argv[3]);
    GMimeStream *in = g_mime_stream_filter_new(g_mime_stream_file_open(argv[4], "rb", NULL));
    GMimeStream *out = g_mime_stream_buffer_new(g_mime_stream_pipe_new(STDOUT_FILENO),
                                                GMIME_STREAM_BUFFER_BLOCK_WRITE);

    g_mime_stream_filter_add(GMIME_STREAM_FILTER(in), filter);
    if (g_mime_stream_write_to_stream(in, out) < 0)
        return 1;
    g_mime_stream_flush(out);
    return is_ours && !bs2mime_filter_check(filter, NULL);
}
