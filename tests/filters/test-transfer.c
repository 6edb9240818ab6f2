/* Base64, quoted-printable and uuencode, beside GMime's own filters. */
#include "filters/transfer/base64.h"
#include "filters/transfer/qp.h"
#include "filters/transfer/uudecode.h"
#include "filters/transport.h"
#include "tests/support/support.h"

static GString *by_gmime(GMimeContentEncoding encoding, gboolean encodes, const GString *in)
{
    autounref GMimeFilter *filter = g_mime_filter_basic_new(encoding, encodes);

    return drive_filter(filter, in->str, in->len, G_MAXSIZE);
}

static void base64_equals_gmimes(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) chance = g_rand_new_with_seed(1);

    for (gsize size = 0; size < 20000; size += 1 + size / 40 * (size / 200)) {
        g_autoptr(GString) data = random_bytes(chance, size, NULL);
        g_autoptr(GString) text = by_gmime(GMIME_CONTENT_ENCODING_BASE64, TRUE, data);

        assert_filter(base64_encoder_new(FALSE, TRUE), bytes_of(data), bytes_of(text), NULL);
        assert_filter(base64_decoder_new(FAULT_STOP), bytes_of(text), bytes_of(data), NULL);
        g_string_replace(text, "\n", "\r\n", 0);
        assert_filter(base64_encoder_new(TRUE, TRUE), bytes_of(data), bytes_of(text), NULL);
        assert_filter(base64_decoder_new(FAULT_STOP), bytes_of(text), bytes_of(data), NULL);
        g_string_replace(text, "\r\n", size % 2 ? "" : " \n", 0);
        assert_filter(base64_decoder_new(FAULT_STOP), bytes_of(text), bytes_of(data), NULL);
    }
}

static void damaged_base64_is_reported(void **state G_GNUC_UNUSED)
{
    assert_filter(base64_decoder_new(FAULT_STOP), B("YWJj\nZG*V\n"), B("abcd"),
                  "byte 0x2A at offset 7 is not valid base64");
    assert_filter(base64_decoder_new(FAULT_STOP), B("YQ==\nYg==\n"), B("a"),
                  "byte 0x59 at offset 5 follows the end of the base64");
    assert_filter(base64_decoder_new(FAULT_STOP), B("YWJjZG\n"), B("abcd"),
                  "the end at offset 7 cuts off the base64");
    assert_filter(base64_decoder_new(FAULT_REPLACE), B("YQ==\nYg==\n"), B("ab"),
                  "byte 0x59 at offset 5 follows the end of the base64");
}

static void assert_safe_lines(const GString *text)
{
    g_auto(GStrv) lines = g_strsplit(text->str, "\n", -1);

    assert_true(g_str_is_ascii(text->str));
    for (char **line = lines; *line; line++) {
        assert_true(strlen(*line) <= 76 && strcmp(*line, ".") != 0);
        assert_false(g_str_has_prefix(*line, "--") || is_from_line((guint8 *)*line, strlen(*line)));
        assert_false(g_str_has_suffix(*line, " ") || g_str_has_suffix(*line, "\t"));
    }
}

static void quoted_printable_agrees_with_gmimes(void **state G_GNUC_UNUSED)
{
    const char *const alphabets[] = {NULL, "ab \n-=.\t\xC3", "aaaaaaaaaaaa --F", "F>\n"};
    g_autoptr(GRand) chance = g_rand_new_with_seed(2);

    for (gsize round = 0; round < 400; round++) {
        g_autoptr(GString) data =
            random_bytes(chance, round < 388 ? round * 2 : 9000, alphabets[round % 4]);
        g_autofree char *fault = NULL;

        g_string_replace(data, "F", "From ", 0);
        g_autoptr(GString) escaped =
            filter_every_way(qp_escaper_new(round % 3 > 0), bytes_of(data), &fault);
        g_autoptr(GString) ours =
            filter_every_way(qp_folder_new(FALSE, round % 5 > 0), bytes_of(escaped), &fault);
        g_autoptr(GString) back = by_gmime(GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE, FALSE, ours);
        assert_safe_lines(ours);
        assert_bytes(back, bytes_of(data));

        g_autoptr(GString) theirs = by_gmime(GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE, TRUE, data);
        g_autoptr(GString) wanted = by_gmime(GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE, FALSE, theirs);
        assert_filter(qp_decoder_new(NULL, FAULT_STOP), bytes_of(theirs), bytes_of(wanted), NULL);
    }
}

static void quoted_printable_lines_are_full_and_keep_their_escapes_whole(void **state G_GNUC_UNUSED)
{
    g_autofree char *start = g_strnfill(72, 'x');
    const char *ends[][2] = {{"abc\n", "abc\r\n"},
                             {"abcd\n", "abc=\r\nd\r\n"},
                             {"=E4\n", "=E4\r\n"},
                             {"a=E4", "a=\r\n=E4"},
                             {" \n", "=20\r\n"},
                             {"a \n", "a=\r\n=20\r\n"},
                             {"abc--\n", "abc=\r\n=2D-\r\n"},
                             {"abc.", "abc=\r\n=2E"}};

    for (gsize i = 0; i < G_N_ELEMENTS(ends); i++) {
        g_autoptr(GString) in = g_string_append(g_string_new(start), ends[i][0]);
        g_autoptr(GString) out = g_string_append(g_string_new(start), ends[i][1]);

        assert_filter(qp_folder_new(TRUE, FALSE), bytes_of(in), bytes_of(out), NULL);
    }
}

static void a_hard_break_is_an_ebcdic_line_end_and_an_escape_is_data(void **state G_GNUC_UNUSED)
{
    assert_filter(qp_decoder_new(builtin_find(IRV), FAULT_STOP),
                  B("=81 \r\n=82=15\n=83=0a= \n@\n\n=84="),
                  B("\x81\x15\x82\x15\x83\x0A@\x15\x15\x84"), NULL);
    assert_filter(qp_decoder_new(NULL, FAULT_STOP), B("a=4z"), B("a"),
                  "\"=\" at offset 1 is not valid quoted-printable");
}

static void uudecoding_undoes_gmimes_encoding(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) chance = g_rand_new_with_seed(3);

    for (gsize size = 1; size < 200; size++) {
        g_autoptr(GString) data = random_bytes(chance, size, NULL);
        g_autoptr(GString) text = by_gmime(GMIME_CONTENT_ENCODING_UUENCODE, TRUE, data);

        g_string_append(g_string_prepend(text, "begin 644 list\n"), "end\n");
        assert_filter(uudecoder_new(FAULT_STOP), bytes_of(text), bytes_of(data), NULL);
    }
}

static void text_around_uuencode_is_not_dropped(void **state G_GNUC_UNUSED)
{
    assert_filter(uudecoder_new(FAULT_STOP), B("hello\nbegin 644 a\n`\nend\n"), B(""),
                  "the line at offset 0 is not valid uuencode");
    assert_filter(uudecoder_new(FAULT_STOP), B("begin 644 a\n#86)C\n`\nend\nbye\n"), B("abc"),
                  "the line at offset 24 is not valid uuencode");
    assert_filter(uudecoder_new(FAULT_STOP), B("begin 644 a\n#86)C\n"), B("abc"),
                  "the end at offset 18 cuts off the uuencode");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(base64_equals_gmimes),
        cmocka_unit_test(damaged_base64_is_reported),
        cmocka_unit_test(quoted_printable_agrees_with_gmimes),
        cmocka_unit_test(quoted_printable_lines_are_full_and_keep_their_escapes_whole),
        cmocka_unit_test(a_hard_break_is_an_ebcdic_line_end_and_an_escape_is_data),
        cmocka_unit_test(uudecoding_undoes_gmimes_encoding),
        cmocka_unit_test(text_around_uuencode_is_not_dropped),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
