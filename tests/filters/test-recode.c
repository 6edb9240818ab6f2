#include "filters/foreign.h"
#include "filters/recode.h"
#include "filters/transfer/qp.h"
#include "tests/support/support.h"

static GMimeFilter *decoder(const char *name, FaultPolicy policy)
{
    return recode_filter_new(&(Recoding){.from = builtin_find(name), .policy = policy});
}

static GMimeFilter *encoder(const char *name, FaultPolicy policy)
{
    return recode_filter_new(
        &(Recoding){.to = builtin_find(name), .policy = policy, .tidies = TRUE});
}

static void every_table_converts_both_ways(void **state G_GNUC_UNUSED)
{
    for (gsize i = 0; builtin_at(i); i++) {
        const Charset *charset = builtin_at(i);
        g_autoptr(GString) bytes = g_string_new(NULL);
        g_autoptr(GString) text = g_string_new(NULL);

        for (int byte = 0; byte < 256; byte++) {
            if (charset->to_unicode[byte] != CHARSET_UNDEFINED) {
                g_string_append_c(bytes, (char)byte);
                g_string_append_unichar(text, charset->to_unicode[byte]);
            }
        }
        assert_filter(decoder(charset->name, FAULT_STOP), bytes_of(bytes), bytes_of(text), NULL);
        assert_filter(encoder(charset->name, FAULT_STOP), bytes_of(text), bytes_of(bytes), NULL);
    }
}

static void an_undefined_byte_is_reported_with_its_offset(void **state G_GNUC_UNUSED)
{
    const char *fault = "byte 0x43 at offset 1 is not in " IRV;

    assert_filter(decoder(IRV, FAULT_STOP), B("\xC2\x43\x99"), B("B"), fault);
    assert_filter(decoder(IRV, FAULT_REPLACE), B("\xC2\x43\x99"), B("B\xEF\xBF\xBDr"), fault);
}

static void an_unmappable_character_is_reported_with_its_number(void **state G_GNUC_UNUSED)
{
    const char *fault = "U+00E4 at offset 1 is not in " IRV;

    assert_filter(encoder(IRV, FAULT_STOP), B("Bär"), B("\xC2"), fault);
    assert_filter(encoder(IRV, FAULT_REPLACE), B("Bär😀"), B("\xC2\x6F\x99\x6F"), fault);
    assert_filter(encoder(IRV, FAULT_TRANSLIT), B("Bäß“😀"), B("\xC2\x81\x85\xA2\xA2\x7F\x6F"),
                  fault);
}

static void bad_utf8_is_reported(void **state G_GNUC_UNUSED)
{
    const struct {
        Bytes in, out;
        const char *fault;
    } rows[] = {
        {B("a\xFF"
           "b"),
         B("\x81\x6F\x82"), "byte 0xFF at offset 1 is not valid UTF-8"},
        {B("a\xC0\x80"), B("\x81\x6F\x6F"), "byte 0xC0 at offset 1 is not valid UTF-8"},
        {B("a\xC3"
           "bc"),
         B("\x81\x6F\x82\x83"), "byte 0xC3 at offset 1 is not valid UTF-8"},
        {B("\xED\xA0\x80"), B("\x6F\x6F\x6F"), "byte 0xED at offset 0 is not valid UTF-8"},
        {B("ab\xE2\x82"), B("\x81\x82\x6F"),
         "byte 0xE2 at offset 2 starts a character that is cut off in UTF-8"},
    };

    EACH (row, rows)
        assert_filter(encoder(DF04_1, FAULT_REPLACE), row->in, row->out, row->fault);
}

static void a_byte_order_mark_goes_and_accents_are_composed(void **state G_GNUC_UNUSED)
{
    assert_filter(encoder(DF04_1, FAULT_STOP),
                  B("\xEF\xBB\xBF"
                    "Ba\xCC\x88r"),
                  B("\xC2\x43\x99"), NULL);
    assert_filter(encoder(DF04_1, FAULT_STOP), B("a\xEF\xBB\xBF"), B("\x81"),
                  "U+FEFF at offset 1 is not in " DF04_1);
    assert_filter(encoder(DF04_1, FAULT_STOP), B("\xC3\xBC\xCC\x84"), B(""),
                  "U+01D6 at offset 0 is not in " DF04_1);
}

static void cr_and_lf_are_one_line_break(void **state G_GNUC_UNUSED)
{
    const Charset *irv = builtin_find(IRV);

    assert_filter(recode_filter_new(&(Recoding){.from = irv, .folds_crlf = TRUE}),
                  B("\x81\x0D\x15\x82\x0D\x83\x15\x0D"), B("a\nb\rc\n\r"), NULL);
    assert_filter(
        recode_filter_new(&(Recoding){.to = irv, .folds_crlf = TRUE, .newline = {0x25, TRUE}}),
        B("a\r\nb\n"), B("\x81\x0D\x25\x82\x0D\x25"), NULL);
}

static void the_line_ends_byte_is_not_free_for_another_character(void **state G_GNUC_UNUSED)
{
    assert_filter(
        recode_filter_new(&(Recoding){.to = builtin_find(DF04_1), .newline = {0x25, FALSE}}),
        B("a\xC2\x92zz"), B("\x81"), "U+0092 at offset 1 is not in " DF04_1);
}

static void one_table_converts_to_another(void **state G_GNUC_UNUSED)
{
    assert_filter(recode_filter_new(
                      &(Recoding){.from = builtin_find("EDF03DRV"), .to = builtin_find(DF04_1)}),
                  B("\xC2\xFB\x99"), B("\xC2\x43\x99"), NULL);
}

static void other_charsets_come_through_iconv(void **state G_GNUC_UNUSED)
{
    char name[CHARSET_NAME_SIZE];

    assert_filter(foreign_filter_new("UTF-16", FAULT_STOP),
                  B("\xFF\xFE"
                    "B\0\xE4\0\x3D\xD8\x00\xDE"),
                  B("Bä😀"), NULL);
    assert_filter(foreign_filter_new("ISO-2022-JP", FAULT_STOP), B("\033$B$\"\033(Ba"), B("あa"),
                  NULL);
    assert_filter(foreign_filter_new("CP1252", FAULT_REPLACE), B("a\x81z"), B("a\xEF\xBF\xBDz"),
                  "byte 0x81 at offset 1 is not valid CP1252");
    assert_true(foreign_find("ks_c_5601-1987", name));
    assert_false(foreign_find("utf-8//IGNORE", name));
    assert_false(foreign_find("x-no-such", name));
}

/* From no letter outside ASCII to nothing else, over several of the kernel's blocks. */
static void long_text_converts_at_any_share_of_umlauts(void **state G_GNUC_UNUSED)
{
    static const gunichar others[] = {0xE4, 0xDF, 0x20AC, 0x160, 0xFF, '=', '\n'};
    const Charset *charset = builtin_find(DF04_15);
    g_autoptr(GRand) chance = g_rand_new_with_seed(4);

    for (gint32 gap = 1; gap < 30000; gap *= 3) {
        g_autoptr(GString) text = g_string_new(NULL), bytes = g_string_new(NULL);
        g_autofree char *fault = NULL;

        for (int i = 0; i < 13000; i++) {
            gunichar character = g_rand_int_range(chance, 0, gap) > 0
                                     ? (gunichar)g_rand_int_range(chance, 'a', 'z')
                                     : others[g_rand_int(chance) % G_N_ELEMENTS(others)];

            g_string_append_unichar(text, character);
            g_string_append_c(bytes, (char)charset_encode(charset, character));
        }
        assert_filter(decoder(DF04_15, FAULT_STOP), bytes_of(bytes), bytes_of(text), NULL);
        assert_filter(encoder(DF04_15, FAULT_STOP), bytes_of(text), bytes_of(bytes), NULL);

        g_autoptr(GString) escaped = filter_every_way(qp_escaper_new(TRUE), bytes_of(text), &fault);
        assert_filter(recode_filter_new(&(Recoding){.from = charset, .escapes = TRUE}),
                      bytes_of(bytes), bytes_of(escaped), NULL);

        g_string_replace(text, "\xC3\xA4", "a\xCC\x88", 0);
        assert_filter(encoder(DF04_15, FAULT_STOP), bytes_of(text), bytes_of(bytes), NULL);
    }
}

static void a_letter_that_was_met_before_is_still_checked(void **state G_GNUC_UNUSED)
{
    assert_filter(encoder(DF04_1, FAULT_STOP), B("\xC3\xBC\xC3\xBC\xC3\xBC\xCC\x84."),
                  B("\xDC\xDC"), "U+01D6 at offset 4 is not in " DF04_1);
    assert_filter(encoder(DF04_1, FAULT_STOP), B("\xC3\xBC\xC3\x3C\xBC."), B("\xDC"),
                  "byte 0xC3 at offset 2 is not valid UTF-8");
    assert_filter(encoder(DF04_1, FAULT_STOP), B("\xC3\xBC\xE3\xBC."), B("\xDC"),
                  "byte 0xE3 at offset 2 is not valid UTF-8");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_table_converts_both_ways),
        cmocka_unit_test(an_undefined_byte_is_reported_with_its_offset),
        cmocka_unit_test(an_unmappable_character_is_reported_with_its_number),
        cmocka_unit_test(bad_utf8_is_reported),
        cmocka_unit_test(a_byte_order_mark_goes_and_accents_are_composed),
        cmocka_unit_test(cr_and_lf_are_one_line_break),
        cmocka_unit_test(the_line_ends_byte_is_not_free_for_another_character),
        cmocka_unit_test(one_table_converts_to_another),
        cmocka_unit_test(other_charsets_come_through_iconv),
        cmocka_unit_test(long_text_converts_at_any_share_of_umlauts),
        cmocka_unit_test(a_letter_that_was_met_before_is_still_checked),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
