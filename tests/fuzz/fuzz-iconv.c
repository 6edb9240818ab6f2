/* Any bytes through the iconv module, in any output buffer, beside the filter. GCONV_PATH must name
 * the module. */
#include <errno.h>
#include <iconv.h>

#include "charset/builtin.h"
#include "filters/recode.h"
#include "tests/fuzz/fuzz.h"

/* Converters are kept open, so that the module is not loaded anew each time. */
static GString *convert(const char *from, const char *to, const void *data, gsize size, gsize room,
                        gsize *taken)
{
    static GHashTable *converters;
    char *key = g_strconcat(from, " ", to, NULL), *in = (char *)data;
    GString *result = g_string_new(NULL);
    gsize left = size;

    converters =
        converters ? converters : g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    iconv_t converter = g_hash_table_contains(converters, key)
                            ? g_hash_table_lookup(converters, key)
                            : iconv_open(to, from);
    g_assert_true(converter != (iconv_t)-1);
    g_hash_table_insert(converters, key, converter);

    for (gboolean goes_on = TRUE; goes_on;) {
        g_autofree char *buffer = g_malloc(room);
        char *out = buffer;
        gsize out_left = room;

        goes_on = iconv(converter, &in, &left, &out, &out_left) == (gsize)-1 && errno == E2BIG;
        g_string_append_len(result, buffer, out - buffer);
    }
    iconv(converter, NULL, NULL, NULL, NULL);
    *taken = size - left;
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const others[] = {"UTF-16LE", "ISO-8859-2", "EDF03DRV", "EDF03//TRANSLIT",
                                         "UTF-8//IGNORE"};
    const Charset *charset = builtin_at(take_choice(&data, &size, 10));
    const char *other = others[take_choice(&data, &size, G_N_ELEMENTS(others))];
    gsize room = 4 + take_choice(&data, &size, 256), taken, taken_at_once;

    for (gboolean encodes = FALSE; encodes <= TRUE; encodes++) {
        autounref GMimeFilter *filter = recode_filter_new(
            &(Recoding){.from = encodes ? NULL : charset, .to = encodes ? charset : NULL});
        g_autoptr(GString) wanted = drive_filter(filter, data, size, G_MAXSIZE);
        g_autoptr(GString) got =
            convert(encodes ? "UTF-8" : charset->name, encodes ? charset->name : "UTF-8", data,
                    size, room, &taken);

        assert_same(got, wanted->str, wanted->len);
        g_assert_true(taken ==
                      (filter_get_fault(filter) ? filter_get_fault(filter)->offset : size));
    }

    g_autoptr(GString) pieced = convert(charset->name, other, data, size, room, &taken);
    g_autoptr(GString) whole =
        convert(charset->name, other, data, size, size * 4 + 4, &taken_at_once);
    assert_same(pieced, whole->str, whole->len);
    g_assert_true(taken == taken_at_once);
    return 0;
}
