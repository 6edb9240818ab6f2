/* Print control, and the records that carry it. In these strings, "K" is a full stop. */
#include "filters/records.h"
#include "tests/support/support.h"

static GMimeFilter *printer(PrintControl kind, FaultPolicy policy)
{
    return print_filter_new(kind, builtin_find(IRV), policy);
}

static GMimeFilter *reader(Records records)
{
    return records_reader_new(records, builtin_find(IRV), FALSE, FAULT_STOP);
}

static void each_control_moves_the_paper_as_its_manual_says(void **state G_GNUC_UNUSED)
{
    const struct {
        PrintControl kind;
        Bytes in, out;
    } rows[] = {
        {PRINT_BS2000, B("\x40K\x15\x42K\x15"), B("K\x15\x15\x15K\x15")},
        {PRINT_BS2000, B("\0K\x15\x03K\x15"), B("K\rK\x15\x15\x15")},
        {PRINT_BS2000, B("\xC1K\x15\x81K\x15\xC2K\x15\x82K\x15"), B("\fK\x15K\x15\fK\x15K\x15")},
        {PRINT_ASA, B("\xF1K\x15\xF0K\x15\x60K\x15"), B("\fK\x15\x15K\x15\x15\x15K\x15")},
        {PRINT_ASA, B("\x4EK\x15\x4EK\x15\x15\xC3K"), B("K\rK\x15\x15K\x15")},
        {PRINT_MACHINE, B("\x01K\x15\x09K\x15\x19K\x15"), B("K\rK\x15K\x15\x15\x15")},
        {PRINT_MACHINE, B("\x89K\x15\xE1K\x15"), B("K\x15\fK\x15")},
        {PRINT_MACHINE, B("\x13\x15\x8B@\x15\x03\x15\xE3\x15"), B("\x15\x15\f\x15")},
    };

    EACH (row, rows)
        assert_filter(printer(row->kind, FAULT_STOP), row->in, row->out, NULL);
}

static void a_byte_that_is_no_control_is_never_dropped(void **state G_GNUC_UNUSED)
{
    const char *fault = "byte 0x4B at offset 3 is not print control of the kind asa";

    assert_filter(printer(PRINT_ASA, FAULT_STOP), B("@K\x15KK\x15"), B("K\x15"), fault);
    assert_filter(printer(PRINT_ASA, FAULT_REPLACE), B("@K\x15KK\x15"), B("K\x15KK\x15"), fault);
    assert_filter(reader((Records){RECORDS_FIXED, 4, .print = PRINT_ASA}), B("@K\x15@"), B(""),
                  "the record at offset 0 has a line end inside");
}

static void all_prefixes_are_taken_off(void **state G_GNUC_UNUSED)
{
    const struct {
        Records records;
        Bytes in;
    } rows[] = {
        {{.kind = RECORDS_BLOCKED}, B("\0\x0D\0\0\0\5\0\0K\0\4\0\0\0\x0A\0\0\0\6\0\0KK")},
        {{.kind = RECORDS_LENGTH2}, B("\0\1K\0\0\0\2KK")},
        {{RECORDS_LENGTH2, .counts_prefix = TRUE}, B("\0\3K\0\2\0\4KK")},
        {{.kind = RECORDS_LENGTH4}, B("\0\0\0\1K\0\0\0\0\0\0\0\2KK")},
        {{RECORDS_LINES, .key_length = 2}, B("abK\r\x15\x15stKK")},
        {{RECORDS_FIXED, 4, .key_length = 2}, B("\x15\0K@@@@@stKK\x15")},
    };

    EACH (row, rows)
        assert_filter(reader(row->records), row->in, B("K\x15\x15KK\x15"), NULL);
}

static void a_block_must_hold_its_records_exactly(void **state G_GNUC_UNUSED)
{
    Records blocked = {.kind = RECORDS_BLOCKED};

    assert_filter(reader(blocked), B("\0\x09\0\0\0\6\0\0KK"), B(""),
                  "the record at offset 4 has an impossible length");
    assert_filter(reader(blocked), B("\0\x0E\0\0\0\5\0\0K"), B("K\x15"),
                  "the record at offset 9 is missing from its block");
    assert_filter(reader((Records){RECORDS_VARIABLE, .key_length = 2}), B("\0\5\0\0K"), B(""),
                  "the record at offset 0 is shorter than its key");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_control_moves_the_paper_as_its_manual_says),
        cmocka_unit_test(a_byte_that_is_no_control_is_never_dropped),
        cmocka_unit_test(all_prefixes_are_taken_off),
        cmocka_unit_test(a_block_must_hold_its_records_exactly),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
