#include "tests/support/support.h"

void assert_bytes(const GString *got, Bytes wanted)
{
    if (got->len == wanted.size && memcmp(got->str, wanted.data, wanted.size) == 0)
        return;

    g_autofree char *first =
        g_uri_escape_bytes((const guint8 *)got->str, MIN(got->len, 2000), " =:;,<>/\"?");
    g_autofree char *second =
        g_uri_escape_bytes((const guint8 *)wanted.data, MIN(wanted.size, 2000), " =:;,<>/\"?");
    fail_msg("got\n%s\nwanted\n%s", first, second);
}

static char *describe(GMimeFilter *filter)
{
    return filter_get_fault(filter) ? fault_describe(filter_get_fault(filter)) : NULL;
}

GString *filter_every_way(GMimeFilter *filter, Bytes in, char **fault)
{
    autounref GMimeFilter *original = filter;
    autounref GMimeFilter *copy = g_mime_filter_copy(filter);
    GString *whole = drive_filter(original, in.data, in.size, G_MAXSIZE);

    *fault = describe(original);
    for (gsize piece = 1; piece <= MIN(in.size, 5000); piece += 1 + piece / 8) {
        g_autoptr(GString) pieced = drive_filter(copy, in.data, in.size, piece);
        g_autofree char *again = describe(copy);

        assert_bytes(pieced, bytes_of(whole));
        assert_string_equal(again ? again : "", *fault ? *fault : "");
    }
    return whole;
}

void assert_filter(GMimeFilter *filter, Bytes in, Bytes wanted, const char *fault)
{
    g_autofree char *found = NULL;
    g_autoptr(GString) out = filter_every_way(filter, in, &found);

    assert_string_equal(found ? found : "", fault ? fault : "");
    assert_bytes(out, wanted);
}

GString *random_bytes(GRand *chance, gsize size, const char *alphabet)
{
    GString *text = g_string_new(NULL);

    while (text->len < size) {
        int index = g_rand_int_range(chance, 0, alphabet ? (int)strlen(alphabet) : 256);
        g_string_append_len(text, alphabet ? alphabet + index : &(char){(char)index}, 1);
    }
    return text;
}
