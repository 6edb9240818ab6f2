/* Any bytes as a table file. A table that is accepted converts exactly. */
#include "charset/table.h"
#include "filters/recode.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Charset charset;
    gsize line;

    charset_init(&charset, "site");
    if (table_parse(&charset, data, size, &line)) {
        g_assert_true(line >= 1 && line <= size + 1);
        return 0;
    }

    g_autoptr(GString) bytes = g_string_new(NULL);
    for (int byte = 0; byte < 256; byte++)
        if (charset.to_unicode[byte] != CHARSET_UNDEFINED)
            g_string_append_c(bytes, (char)byte);

    gboolean is_read, is_written;
    g_autoptr(GString) text =
        run_cut(recode_filter_new(&(Recoding){.from = &charset}), bytes->str, bytes->len, &is_read);
    g_autoptr(GString) back =
        run_cut(recode_filter_new(&(Recoding){.to = &charset}), text->str, text->len, &is_written);
    g_assert_true(is_read && is_written && back->len == bytes->len);
    for (gsize i = 0; i < bytes->len; i++)
        g_assert_true(charset.to_unicode[(guint8)back->str[i]] ==
                      charset.to_unicode[(guint8)bytes->str[i]]);
    return 0;
}
