/* The module, through glibc's iconv(3). GCONV_PATH must name it. */
#include <errno.h>
#include <gconv.h>
#include <iconv.h>

#include "tests/support/support.h"

typedef struct {
    GString *out;
    gsize taken, irreversible;
    int problem;
} Outcome;

/* With room for `room` bytes at a time, or as many more as one character needs. */
static Outcome run(const char *from, const char *to, Bytes in, gsize room)
{
    iconv_t converter = iconv_open(to, from);
    Outcome outcome = {g_string_new(NULL), 0, 0, 0};
    char *at = (char *)in.data;
    gsize left = in.size;

    assert_true(converter != (iconv_t)-1);
    for (gsize size = room, is_flushing = 0;;) {
        g_autofree char *buffer = g_malloc(size + 1);
        char *out = buffer;
        gsize out_left = size, before = left;

        buffer[size] = '!';
        gsize result = iconv(converter, is_flushing ? NULL : &at, &left, &out, &out_left);
        outcome.problem = result == (gsize)-1 ? errno : 0;
        outcome.irreversible += outcome.problem ? 0 : result;
        assert_true(buffer[size] == '!' && out == buffer + size - out_left &&
                    at == in.data + in.size - left);
        g_string_append_len(outcome.out, buffer, out - buffer);
        size = out == buffer && left == before ? size + 1 : room;
        if (outcome.problem != E2BIG && (outcome.problem || is_flushing++))
            break;
    }
    outcome.taken = in.size - left;
    iconv_close(converter);
    return outcome;
}

static void assert_iconv(const char *from, const char *to, Bytes in, Bytes wanted, int problem,
                         gsize taken)
{
    const gsize rooms[] = {0, 1, 2, 3, 4, 5, 7, 64, 100000};

    EACH (room, rooms) {
        if (in.size > 1000 && *room < 64)
            continue;

        Outcome outcome = run(from, to, in, *room);
        assert_bytes(outcome.out, wanted);
        assert_int_equal(outcome.problem, problem);
        assert_int_equal(outcome.taken, taken);
        g_string_free(outcome.out, TRUE);
    }
}

static void assert_converts(const char *from, const char *to, Bytes in, Bytes wanted)
{
    assert_iconv(from, to, in, wanted, 0, in.size);
}

static void every_name_is_exact_to_its_table(void **state G_GNUC_UNUSED)
{
    for (gsize i = 0; builtin_at(i); i++) {
        const Charset *charset = builtin_at(i);
        g_autofree char *all = g_strconcat(charset->name, " ", builtin_aliases(i), NULL);
        g_auto(GStrv) names = g_strsplit(g_strchomp(all), " ", -1);
        g_autoptr(GString) bytes = g_string_new(NULL);
        g_autoptr(GString) text = g_string_new(NULL);

        for (int byte = 0; byte < 256; byte++) {
            if (charset->to_unicode[byte] == CHARSET_UNDEFINED) {
                assert_iconv(charset->name, "UTF-8", (Bytes){&(char){(char)byte}, 1}, B(""), EILSEQ,
                             0);
                continue;
            }
            g_string_append_c(bytes, (char)byte);
            g_string_append_unichar(text, charset->to_unicode[byte]);
        }
        for (char **name = names; *name; name++) {
            assert_converts(*name, "UTF-8", bytes_of(bytes), bytes_of(text));
            assert_converts("UTF-8", *name, bytes_of(text), bytes_of(bytes));
        }
    }
}

static void it_chains_to_and_from_other_charsets(void **state G_GNUC_UNUSED)
{
    const struct {
        const char *name;
        Bytes text;
    } others[] = {{"UTF-16BE", B("\0B\0\xE4\0r")},
                  {"ISO-8859-2", B("B\xE4r")},
                  {"IBM273", B("\xC2\xC0\x99")},
                  {"EDF03DRV", B("\xC2\xFB\x99")},
                  {"UCS-4", B("\0\0\0B\0\0\0\xE4\0\0\0r")}};

    EACH (other, others) {
        assert_converts(DF04_1, other->name, B("\xC2\x43\x99"), other->text);
        assert_converts(other->name, DF04_1, other->text, B("\xC2\x43\x99"));
    }
}

static void a_stateful_charset_after_it_is_flushed(void **state G_GNUC_UNUSED)
{
    assert_converts(DF04_1, "UTF-7", B("\xC2\x43"), B("B+AOQ-"));
}

static void errors_leave_the_pointers_at_the_cause(void **state G_GNUC_UNUSED)
{
    assert_iconv(IRV, "UTF-8", B("\xC2\x43\x99"), B("B"), EILSEQ, 1);
    assert_iconv(IRV, "UTF-16BE", B("\xC2\x43\x99"), B("\0B"), EILSEQ, 1);
    assert_iconv(DF04_15, "ISO-8859-1", B("\x43\x9F\x99"), B("\xE4"), EILSEQ, 1);
    assert_iconv(DF04_1, IRV, B("\xC2\x43\x99"), B("\xC2"), EILSEQ, 1);
    assert_iconv("UTF-8", IRV, B("Bär"), B("\xC2"), EILSEQ, 1);
    assert_iconv("UTF-8", DF04_1, B("B\xC3"), B("\xC2"), EINVAL, 1);
    assert_iconv("WCHAR_T", DF04_1, B("\0\0\0\0\0\0"), B("\0"), EINVAL, 4);
}

static void long_input_crosses_the_inner_buffers(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) in = g_string_new(NULL);
    g_autoptr(GString) wanted = g_string_new(NULL);

    for (int i = 0; i < 20000; i++) {
        g_string_append(in, "\xC2\x43\x99");
        g_string_append(wanted, "B\xE4r");
    }
    assert_converts(DF04_15, "ISO-8859-1", bytes_of(in), bytes_of(wanted));
    assert_iconv(DF04_15, "ISO-8859-1", bytes_of(g_string_append(in, "\x9F\x99")), bytes_of(wanted),
                 EILSEQ, 60000);
}

static void assert_once(const char *from, const char *to, Bytes in, Bytes wanted, int problem,
                        gsize irreversible)
{
    Outcome outcome = run(from, to, in, 100);

    assert_bytes(outcome.out, wanted);
    assert_int_equal(outcome.taken, in.size);
    assert_int_equal(outcome.problem, problem);
    assert_int_equal(outcome.irreversible, irreversible);
    g_string_free(outcome.out, TRUE);
}

static void ignore_skips_and_says_so_as_glibcs_modules_do(void **state G_GNUC_UNUSED)
{
    assert_once("UTF-8", "IBM037//IGNORE", B("B€r"), B("\xC2\x99"), EILSEQ, 0);
    assert_once("UTF-8", IRV "//IGNORE", B("B€r"), B("\xC2\x99"), EILSEQ, 0);
    assert_once(IRV, "UTF-8//IGNORE", B("\xC2\x43\x99"), B("Br"), EILSEQ, 0);
    assert_once(IRV, "UTF-16BE//IGNORE", B("\xC2\x43\x99"), B("\0B\0r"), EILSEQ, 0);
}

static void translit_spells_out_and_counts(void **state G_GNUC_UNUSED)
{
    assert_converts("UTF-8", IRV "//TRANSLIT", B("ä€中"), B("\x81\x85\xC5\xE4\xD9\x6F"));
    assert_once("UTF-8", IRV "//TRANSLIT", B("ä€中"), B("\x81\x85\xC5\xE4\xD9\x6F"), 0, 3);
    assert_once(DF04_15, "ISO-8859-1//TRANSLIT", B("\x9F"), B("EUR"), 0, 1);
}

static void a_reset_forgets_the_state_of_later_steps(void **state G_GNUC_UNUSED)
{
    iconv_t converter = iconv_open("UTF-7", DF04_1);

    for (int round = 0; round < 2; round++) {
        char buffer[16] = "", *out = buffer, *in = (char *)"\x43";
        gsize left = 1, room = sizeof buffer - 1;

        assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
        assert_string_equal(buffer, "+AO");
        assert_int_equal(iconv(converter, NULL, NULL, NULL, NULL), 0);
    }
    iconv_close(converter);
}

/* As the iconv program of glibc 2.41 asks, to choose its exit status. */
static gboolean leaves_the_illegal_input_flag(const char *from, const char *to, Bytes text)
{
    struct __gconv_info *converter = iconv_open(to, from);
    char buffer[16], *out = buffer, *in = (char *)text.data;
    gsize room = sizeof buffer;
    int flags = 0;

    iconv(converter, &in, &text.size, &out, &room);
    for (gsize i = 0; i < converter->__nsteps; i++)
        flags |= converter->__data[i].__flags;
    iconv_close(converter);
    return flags >> 30 & 1;
}

static void dropped_characters_are_flagged_for_iconv_c(void **state G_GNUC_UNUSED)
{
    assert_true(leaves_the_illegal_input_flag("UTF-8", IRV "//IGNORE", B("B€r")));
    assert_true(leaves_the_illegal_input_flag(IRV, "UTF-16//IGNORE", B("\xC2\x43\x99")));
    assert_false(leaves_the_illegal_input_flag("UTF-8", IRV "//IGNORE", B("Bar")));
    assert_false(leaves_the_illegal_input_flag("UTF-8", IRV "//TRANSLIT", B("B€r")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_name_is_exact_to_its_table),
        cmocka_unit_test(it_chains_to_and_from_other_charsets),
        cmocka_unit_test(a_stateful_charset_after_it_is_flushed),
        cmocka_unit_test(errors_leave_the_pointers_at_the_cause),
        cmocka_unit_test(long_input_crosses_the_inner_buffers),
        cmocka_unit_test(ignore_skips_and_says_so_as_glibcs_modules_do),
        cmocka_unit_test(dropped_characters_are_flagged_for_iconv_c),
        cmocka_unit_test(translit_spells_out_and_counts),
        cmocka_unit_test(a_reset_forgets_the_state_of_later_steps),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
