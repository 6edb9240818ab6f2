/* Registers, and tries each charset that is named. With none, it registers too late. */
#include <bs2mime/bs2mime.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    if (argc == 1)
        g_iconv_close(g_iconv_open("UTF-8", "KOI8-R"));
    for (int round = 0; round < 2; round++) {
        if (!bs2mime_register(&error)) {
            fprintf(stderr, "%s\n", error->message);
            return 1;
        }
    }

    g_mime_init();
    for (int i = 1; i < argc; i++)
        if (!g_mime_filter_charset_new(argv[i], "UTF-8"))
            return 2;
    return puts(g_getenv("GCONV_PATH")) < 0;
}
