/* Any bytes as records, and as lines to make records of. */
#include "charset/builtin.h"
#include "filters/records.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const Charset *charset = builtin_find(DEFAULT_CHARSET);
    gsize length = take_choice(&data, &size, 20), mode = take_choice(&data, &size, 4);
    Records records = {length ? RECORDS_FIXED : RECORDS_VARIABLE, .length = length};
    gboolean is_exact;

    g_autoptr(GString) read = run_cut(
        records_reader_new(records, charset, mode >= 2, (FaultPolicy)(mode % 2)), data, size, NULL);
    g_autoptr(GString) written =
        run_cut(records_writer_new(records, charset, FAULT_REPLACE), data, size, NULL);
    g_autoptr(GString) lines = run_cut(records_reader_new(records, charset, FALSE, FAULT_STOP),
                                       written->str, written->len, &is_exact);
    g_autoptr(GString) again =
        run_cut(records_writer_new(records, charset, FAULT_STOP), lines->str, lines->len, NULL);

    g_assert_true(is_exact && read->len <= size * 2);
    assert_same(again, written->str, written->len);

    /* Only padding and line ends may come and go. */
    gsize at = 0;
    for (gsize i = 0; i < size; i++) {
        if (data[i] == EBCDIC_BLANK || data[i] == EBCDIC_NL)
            continue;
        at += strspn(lines->str + at, "\x40\x15");
        g_assert_true(at < lines->len && (guint8)lines->str[at++] == data[i]);
    }
    return 0;
}
