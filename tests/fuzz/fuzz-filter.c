/* Any bytes through the public filter, which must give what `text` gives, wherever they are cut. */
#include "tests/fuzz/fuzz.h"

#define TAKE(list) (list)[take_choice(&data, &size, G_N_ELEMENTS(list))]

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const charsets[] = {"OSD_EBCDIC_DF03_IRV", "utf-8",  "IBM273",
                                           "windows-1252",        "IBM939", "utf-16"};
    static const char *const layouts[] = {"",
                                          "records=lines",
                                          "records=fixed:7",
                                          "records=variable",
                                          "records=blocked",
                                          "records=length2",
                                          "records=length4"};
    static const char *const columns[] = {"", "print-control=asa",
                                          "print-control=bs2000 key-length=2", "newline=0d25"};
    static const char *const policies[] = {"", "on-error=replace", "on-error=translit"};
    const char *from = TAKE(charsets), *to = TAKE(charsets), *layout = TAKE(layouts),
               *column = TAKE(columns), *policy = TAKE(policies);
    gsize piece = 1 + take_choice(&data, &size, 97);
    g_autofree char *settings =
        g_strdup_printf("from=%s to=%s %s %s %s", from, to, layout, column, policy);
    g_autoptr(Bs2mimeOptions) options = drive_options(settings);
    autounref GMimeFilter *filter = bs2mime_filter_new_full(NULL, NULL, options, NULL);

    /* Only `text` unpacks it. */
    if (!filter || bytes_start_with(data, size, "\x1F\x8B\x08"))
        return 0;

    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer((const char *)data, size);
    autounref GMimeStream *out = g_mime_stream_mem_new();
    gboolean is_done = bs2mime_convert_stream(BS2MIME_ACTION_TEXT, in, out, options, NULL);
    g_autoptr(GString) wanted = stream_contents(out), got = drive_filter(filter, data, size, piece);

    assert_same(got, wanted->str, wanted->len);
    g_assert_true(*policy ? is_done || !bs2mime_filter_check(filter, NULL)
                          : is_done == bs2mime_filter_check(filter, NULL));
    return 0;
}
