#include "charset/system.h"
#include "charset/table.h"
#include "charset/translit.h"
#include "charset/utf8.h"
#include "tests/support/support.h"

static void labels_match_in_any_spelling(void **state G_GNUC_UNUSED)
{
    const char *const labels[] = {
        IRV,        "osd-ebcdic-df03-irv", "OSD EBCDIC DF03 IRV", "csOSDEBCDICDF03IRV",
        "edf03irv", "EBCDIC.DF.03-IRV"};

    EACH (label, labels)
        assert_string_equal(builtin_find(*label)->name, IRV);
    assert_string_equal(builtin_find("EBCDIC.DF.04-15")->name, DF04_15);
    assert_string_equal(builtin_find("EBCDIC.DF.04-1")->name, DF04_1);
    assert_null(builtin_find("OSD_EBCDIC_DF03"));
    assert_null(builtin_find(""));
}

static void no_alias_leads_to_another_charset(void **state G_GNUC_UNUSED)
{
    for (gsize i = 0; builtin_at(i); i++) {
        g_auto(GStrv) aliases = g_strsplit(builtin_aliases(i), " ", -1);

        assert_ptr_equal(builtin_find(builtin_at(i)->name), builtin_at(i));
        for (char **alias = aliases; *alias; alias++)
            assert_ptr_equal(builtin_find(*alias), builtin_at(i));
    }
}

static void encoding_undoes_decoding(void **state G_GNUC_UNUSED)
{
    for (gsize i = 0; builtin_at(i); i++)
        for (int byte = 0; byte < 256; byte++)
            if (builtin_at(i)->to_unicode[byte] != CHARSET_UNDEFINED)
                assert_int_equal(charset_encode(builtin_at(i), builtin_at(i)->to_unicode[byte]),
                                 byte);
    assert_int_equal(charset_encode(builtin_find(DF04_1), 0x20AC), -1);
}

static void a_table_is_read_however_it_was_saved(void **state G_GNUC_UNUSED)
{
    const Bytes files[] = {
        B("# ours\n0x81\t0x03B1\n\n0x82 U+03b1 # twice\n"),
        B("\xEF\xBB\xBF"
          "0X81  0x3B1\r\n  0x82 0x3B1"),
        B("0x81 0x3B1\r0x82 0x3B1\r"),
        B("\xFF\xFE"
          "0\0x\0008\0001\0 \0000\0x\0003\0B\0001\0\n\0000\0x\0008\0002\0 \0000\0x\0003\0B\0001\0"),
    };

    EACH (file, files) {
        Charset charset;
        gsize line;

        charset_init(&charset, "site");
        assert_null(table_parse(&charset, (const guint8 *)file->data, file->size, &line));
        assert_int_equal(charset.to_unicode[0x82], 0x3B1);
        assert_int_equal(charset_encode(&charset, 0x3B1), 0x81);
    }
}

static void a_bad_table_is_refused_with_its_line(void **state G_GNUC_UNUSED)
{
    const struct {
        const char *text, *problem;
        gsize line;
    } rows[] = {
        {"0x81 0x41\r\n0x100 0x42\n", "expected a byte", 2},
        {"129 65\n", "expected a byte", 1},
        {"#\n\n0x81\n", "expected a code point", 3},
        {"0x81 0xD800\n", "the code point is not", 1},
        {"0x81 0x110000\n", "the code point is not", 1},
        {"0x81 0x41 0x42\n", "expected nothing", 1},
        {"0x81 0x41\n0x81 0x42\n", "the byte is defined twice", 2},
        {"# nothing\n", "the table defines no byte", 1},
    };

    EACH (row, rows) {
        Charset charset;
        gsize line;

        charset_init(&charset, "site");
        assert_true(g_str_has_prefix(
            table_parse(&charset, (const guint8 *)row->text, strlen(row->text), &line),
            row->problem));
        assert_int_equal(line, row->line);
    }
}

static void ibm_code_pages_come_from_iconv(void **state G_GNUC_UNUSED)
{
    const char *const labels[] = {"IBM037",  "cp037",    "ibm-37",     "IBM273",      "IBM500",
                                  "IBM1047", "IBM01140", "CCSID01149", "ebcdic-cp-us"};

    EACH (label, labels)
        assert_int_equal(system_find(*label)->to_unicode[0xC1], 'A');
    assert_int_equal(system_find("IBM01141")->to_unicode[0x9F], 0x20AC);
    assert_null(system_find("IBM850"));
    assert_false(system_label_is_ebcdic("IBM850"));
    assert_true(system_find("IBM930")->is_multibyte);
    assert_true(system_label_is_ebcdic("IBM930"));
}

static void spellings_are_in_the_charsets_bytes(void **state G_GNUC_UNUSED)
{
    guint8 out[TRANSLIT_MAX];

    assert_int_equal(translit_encode(builtin_find(IRV), 0x20AC, (Surroundings){0}, out), 3);
    assert_memory_equal(out, "\xC5\xE4\xD9", 3);
    assert_int_equal(translit_encode(builtin_find(IRV), 0x4E2D, (Surroundings){0}, out), -1);
    for (guint32 character = 0; character < 0x10000; character++)
        assert_true(translit_encode(builtin_find(IRV), character, (Surroundings){0}, out) <=
                    TRANSLIT_MAX);
}

static void utf8_agrees_with_glib(void **state G_GNUC_UNUSED)
{
    for (guint32 character = 1; character <= 0x10FFFF; character++) {
        guint8 ours[4];
        char theirs[6];
        guint32 back;
        gsize length = utf8_write(character, ours);

        assert_int_equal(length, g_unichar_to_utf8(character, theirs));
        assert_memory_equal(ours, theirs, length);
        utf8_read(ours, length, &back);
        assert_int_equal(back, character >> 11 == 0x1B ? UTF8_INVALID : character);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(labels_match_in_any_spelling),
        cmocka_unit_test(no_alias_leads_to_another_charset),
        cmocka_unit_test(encoding_undoes_decoding),
        cmocka_unit_test(a_table_is_read_however_it_was_saved),
        cmocka_unit_test(a_bad_table_is_refused_with_its_line),
        cmocka_unit_test(ibm_code_pages_come_from_iconv),
        cmocka_unit_test(spellings_are_in_the_charsets_bytes),
        cmocka_unit_test(utf8_agrees_with_glib),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
