/* The filters that deal in lines and records. */
#include "filters/records.h"
#include "filters/transfer/footer.h"
#include "filters/transfer/repair.h"
#include "filters/transfer/scan.h"
#include "filters/transport.h"
#include "tests/support/support.h"

static const Records fixed = {RECORDS_FIXED, .length = 4}, variable = {.kind = RECORDS_VARIABLE};

static GMimeFilter *reader(Records records, FaultPolicy policy)
{
    return records_reader_new(records, builtin_find(IRV), FALSE, policy);
}

static GMimeFilter *writer(Records records, FaultPolicy policy)
{
    return records_writer_new(records, builtin_find(IRV), policy);
}

static void fixed_records_lose_their_padding_and_get_it_back(void **state G_GNUC_UNUSED)
{
    assert_filter(reader(fixed, FAULT_STOP), B("@K@@@@@@KKKK"), B("@K\x15\x15KKKK\x15"), NULL);
    assert_filter(writer(fixed, FAULT_STOP), B("@K\x15\x15KKKK"), B("@K@@@@@@KKKK"), NULL);
}

static void a_variable_records_second_halfword_may_hold_anything(void **state G_GNUC_UNUSED)
{
    assert_filter(reader(variable, FAULT_STOP), B("\0\6\x15\nK@\0\4@@"), B("K@\x15\x15"), NULL);
    assert_filter(writer(variable, FAULT_STOP), B("K@\x15\x15"), B("\0\6\0\0K@\0\4\0\0"), NULL);
}

static void a_bad_record_is_never_cut_silently(void **state G_GNUC_UNUSED)
{
    assert_filter(reader(fixed, FAULT_STOP), B("KKKKKK"), B("KKKK\x15"),
                  "the record at offset 4 is cut off");
    assert_filter(reader(fixed, FAULT_REPLACE), B("KKKKKK"), B("KKKK\x15KK\x15"),
                  "the record at offset 4 is cut off");
    assert_filter(reader(variable, FAULT_STOP), B("\0\7\0\0KK"), B(""),
                  "the record at offset 0 is cut off");
    assert_filter(reader(variable, FAULT_STOP), B("\0\5\0\0K\0\3\0\0"), B("K\x15"),
                  "the record at offset 5 has an impossible length");
    assert_filter(writer(fixed, FAULT_STOP), B("K\x15KKKKK\x15"), B("K@@@"),
                  "line 2 at offset 2 is too long for a record of 4 bytes: it has 5");
    assert_filter(writer(fixed, FAULT_REPLACE), B("KKKKK\x15"), B("KKKKK@@@"),
                  "line 1 at offset 0 is too long for a record of 4 bytes: it has 5");
}

static void a_transports_line_end_is_one_break_with_an_ebcdic_one(void **state G_GNUC_UNUSED)
{
    assert_filter(transport_filter_new(builtin_find(IRV)), B("K\nK\x15\r\n\nK\rK\r"),
                  B("K\x15K\x15\x15K\rK\r"), NULL);
}

static void an_mtas_breaks_and_spaces_are_repaired(void **state G_GNUC_UNUSED)
{
    g_autofree char *line = g_strnfill(998, 'K');
    g_autofree char *broken = g_strconcat(line, "\r\n K\n K", NULL);
    g_autofree char *whole = g_strconcat(line, "K\n K", NULL);

    assert_filter(repair_filter_new(builtin_find(IRV)), B("K \x15K!\n K !\r\n \x15 K!\nK!"),
                  B("K\r\x15KK\r\x15 K!\nK!"), NULL);
    assert_filter(repair_filter_new(builtin_find(IRV)), (Bytes){broken, strlen(broken)},
                  (Bytes){whole, strlen(whole)}, NULL);
}

static void a_footer_is_taken_off_and_added_on_a_new_line(void **state G_GNUC_UNUSED)
{
    assert_filter(head_filter_new(5), B("data\nfooter\n"), B("data\n"), NULL);
    assert_filter(footer_filter_new("-- \n"), B("text"), B("text\n-- \n"), NULL);
    assert_filter(footer_filter_new("-- \n"), B("text\n"), B("text\n-- \n"), NULL);
}

static void mboxrd_quoting_loses_one_level(void **state G_GNUC_UNUSED)
{
    assert_filter(quoting_filter_new(UNQUOTE_ONE),
                  B(">From a\n>>From b\n>Fromage\nx>From c\n>From "),
                  B("From a\n>From b\n>Fromage\nx>From c\nFrom "), NULL);
}

static void assert_findings(Bytes text, unsigned wanted)
{
    const char *const boundaries[] = {"edge", NULL};
    autounref GMimeFilter *filter = scan_filter_new(boundaries);

    for (gsize piece = 1; piece < 3000; piece += 1 + piece / 4) {
        g_autoptr(GString) out = drive_filter(filter, text.data, text.size, piece);

        assert_bytes(out, text);
        assert_int_equal(scan_filter_get_findings(filter), wanted);
    }
}

static void the_scan_finds_what_a_transport_could_not_carry(void **state G_GNUC_UNUSED)
{
    assert_findings(B("a From b\n--other\n-edge\nFrom\n"), 0);
    assert_findings(B("ä\n"), SCAN_8BIT);
    assert_findings(B("a\0\n"), SCAN_UNSAFE);
    assert_findings(B("a\rb\n"), SCAN_UNSAFE);
    assert_findings(B("From me\n"), SCAN_UNSAFE);
    assert_findings(B("a\n--edgeways"), SCAN_UNSAFE | SCAN_OPEN_LINE);
    assert_findings(B("a\n>>From me\n"), SCAN_QUOTED_FROM);
    assert_findings(B("a\n-----BEGIN PGP MESSAGE-----\n"), SCAN_OPENPGP);
}

static void a_line_of_998_bytes_is_the_longest_safe_one(void **state G_GNUC_UNUSED)
{
    for (int before = 0; before < 998; before += 37) {
        for (int length = 998; length <= 999; length++) {
            g_autofree char *text = g_strdup_printf("%*s\n%*s\nend\n", before, "", length, "");
            assert_findings((Bytes){text, strlen(text)}, length > 998 ? SCAN_UNSAFE : 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fixed_records_lose_their_padding_and_get_it_back),
        cmocka_unit_test(a_variable_records_second_halfword_may_hold_anything),
        cmocka_unit_test(a_bad_record_is_never_cut_silently),
        cmocka_unit_test(a_transports_line_end_is_one_break_with_an_ebcdic_one),
        cmocka_unit_test(an_mtas_breaks_and_spaces_are_repaired),
        cmocka_unit_test(a_footer_is_taken_off_and_added_on_a_new_line),
        cmocka_unit_test(mboxrd_quoting_loses_one_level),
        cmocka_unit_test(the_scan_finds_what_a_transport_could_not_carry),
        cmocka_unit_test(a_line_of_998_bytes_is_the_longest_safe_one),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
