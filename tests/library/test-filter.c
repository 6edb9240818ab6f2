/* The public filter and bs2mime_recognise(), beside `text`. */
#include <glib/gstdio.h>
#include <unistd.h>

#include "charset/system.h"
#include "tests/support/support.h"

#define SEEDS              3000
#define PICK(chance, list) (list)[g_rand_int_range(chance, 0, G_N_ELEMENTS(list))]

static char *site_table; /* the option's value */

static gboolean one_in(GRand *chance, int count)
{
    return g_rand_int_range(chance, 0, count) == 0;
}

static GPtrArray *random_lines(GRand *chance)
{
    static const char *const starts[] = {"<?xml version=\"1.0\" encoding=\"ebcdic\"?>",
                                         "<html><meta charset=\"x\">",
                                         "  <a>b</a>",
                                         "",
                                         "   ",
                                         "name;size"};
    static const char *const words[] = {"the",  "job",  "has",    "ended", "Größe", "für",
                                        "4711", "[A7]", "a;b",    "5 €",   "„so“",  "<b>",
                                        "&",    "with", "return", "code"};
    GPtrArray *lines = g_ptr_array_new_with_free_func(g_free);
    int count = g_rand_int_range(chance, 0, one_in(chance, 8) ? 6000 : 40);
    gboolean is_plain = one_in(chance, 2);

    if (one_in(chance, 3))
        g_ptr_array_add(lines, g_strdup(PICK(chance, starts)));
    while (count-- > 0) {
        GString *line = g_string_new(NULL);

        for (int left = g_rand_int_range(chance, 0, 8); left > 0; left--)
            g_string_append_printf(line, "%s ",
                                   is_plain ? words[g_rand_int_range(chance, 0, 4)]
                                            : PICK(chance, words));
        g_ptr_array_add(lines, g_strchomp(g_string_free(line, FALSE)));
    }
    return lines;
}

typedef struct {
    const char *records, *print;
    gboolean has_keys;
} Layout;

static void add_length(GString *file, gsize length, gsize before, gsize after)
{
    g_string_append_len(file, "\0\0", (gssize)before);
    g_string_append_c(g_string_append_c(file, (char)(length >> 8)), (char)length);
    g_string_append_len(file, "\0\0", (gssize)after);
}

static GString *make_record(const char *line, guint number, const Charset *charset, Layout layout)
{
    g_autofree char *key = g_strdup_printf("%08u", number * 100);
    g_autofree char *text = g_strconcat(layout.has_keys ? key : "",
                                        !layout.print ? ""
                                        : number % 7  ? " "
                                                      : "1",
                                        line, NULL);
    GString *record = g_string_new(NULL);

    for (const char *at = text; *at; at = g_utf8_next_char(at))
        g_string_append_c(record,
                          (char)MAX(charset_encode(charset, g_utf8_get_char(at)), EBCDIC_BLANK));
    return record;
}

static GString *host_file(GRand *chance, const Charset *charset, Layout layout)
{
    g_autoptr(GPtrArray) lines = random_lines(chance);
    GString *file = g_string_new(NULL);
    gboolean counts_itself = one_in(chance, 2);
    const char *kind = layout.records ? layout.records : "lines";

    for (guint i = 0; i < lines->len; i++) {
        g_autoptr(GString) record = make_record(lines->pdata[i], i, charset, layout);
        gsize width = strcmp(kind, "length2") == 0 ? 2 : 4;

        if (strcmp(kind, "blocked") == 0)
            add_length(file, record->len + 8, 0, 2);
        if (strcmp(kind, "blocked") == 0 || strcmp(kind, "variable") == 0)
            add_length(file, record->len + 4, 0, 2);
        if (g_str_has_prefix(kind, "length"))
            add_length(file, record->len + (counts_itself ? width : 0), width - 2, 0);
        while (strcmp(kind, "fixed:80") == 0 && record->len < 80)
            g_string_append_c(record, EBCDIC_BLANK);
        g_string_append_len(file, record->str, (gssize)record->len);
        if (strcmp(kind, "lines") == 0)
            g_string_append_c(file, EBCDIC_NL);
    }
    return file;
}

static GString *office_file(GRand *chance, const char *charset)
{
    g_autoptr(GPtrArray) lines = random_lines(chance);
    g_autoptr(GString) text = g_string_new(one_in(chance, 5) ? "\xEF\xBB\xBF" : "");
    const char *end = one_in(chance, 3) ? "\r\n" : "\n";
    gsize size;

    for (guint i = 0; i < lines->len; i++)
        g_string_append(g_string_append(text, lines->pdata[i]), end);

    g_autofree char *bytes = g_convert_with_fallback(text->str, (gssize)text->len, charset, "UTF-8",
                                                     "?", NULL, &size, NULL);
    return g_string_new_len(bytes, (gssize)size);
}

static void damage(GRand *chance, GString *file)
{
    if (file->len > 0 && one_in(chance, 5))
        file->str[g_rand_int_range(chance, 0, (gint32)file->len)] = (char)g_rand_int(chance);
    if (file->len > 0 && one_in(chance, 8))
        g_string_truncate(file, (gsize)g_rand_int_range(chance, 0, (gint32)file->len));
}

static const char *const hosts[] = {IRV, DF04_15, "IBM273", "IBM1047", "SITE"};
static const char *const layouts[] = {NULL,      "lines",   "fixed:80", "variable",
                                      "blocked", "length2", "length4"};

static const Charset *table_of(const char *name)
{
    return *name == 'I' ? system_find(name) : builtin_find(*name == 'S' ? DF04_1 : name);
}

static void add_setting(GString *settings, const char *name, const char *value)
{
    if (value)
        g_string_append_printf(settings, " %s=%s", name, value);
}

/* Returns a file, and adds settings that mostly fit it. */
static GString *random_case(GRand *chance, GString *settings)
{
    static const char *const offices[] = {"utf-8", "utf-8", "windows-1252", "utf-16"};
    static const char *const others[] = {"utf-8",  "utf-8",  "utf-8",    "utf-8",
                                         "latin1", "IBM500", "UTF-16LE", "IBM939"};
    static const char *const policies[] = {NULL, "replace", "translit", "fail"};
    static const char *const ends[] = {NULL, NULL, NULL, "15", "25", "0d25"};
    gboolean reads = one_in(chance, 2);
    Layout layout = {layouts[g_rand_int_range(chance, 0, reads ? 7 : 4)],
                     reads && one_in(chance, 3) ? "asa" : NULL, reads && one_in(chance, 4)};
    const char *from = reads ? PICK(chance, hosts) : PICK(chance, offices);
    GString *file = reads ? host_file(chance, table_of(from), layout) : office_file(chance, from);

    add_setting(settings, "from", reads && one_in(chance, 12) ? "IBM939" : from);
    add_setting(settings, "to",
                reads               ? PICK(chance, others)
                : one_in(chance, 8) ? "IBM939"
                                    : PICK(chance, hosts));
    add_setting(settings, "records",
                reads && one_in(chance, 8) ? PICK(chance, layouts) : layout.records);
    add_setting(settings, "print-control",
                layout.print && one_in(chance, 8) ? "bs2000" : layout.print);
    add_setting(settings, "key-length", layout.has_keys ? "8" : NULL);
    add_setting(settings, "newline", PICK(chance, ends));
    add_setting(settings, "on-error", PICK(chance, policies));
    damage(chance, file);
    return file;
}

static GMimeStream *stream_of(const GString *bytes)
{
    return g_mime_stream_mem_new_with_buffer(bytes->str, bytes->len);
}

static gboolean note_loss(const Bs2mimeReport *report, gpointer is_exact)
{
    const Bs2mimeWarning *warning = bs2mime_report_get_warning(report, 0);

    *(gboolean *)is_exact &=
        !warning || !g_strv_contains(bs2mime_warning_get_causes(warning), "inexact");
    return TRUE;
}

static GString *run_text(const GString *file, const Bs2mimeOptions *given, gboolean *is_exact)
{
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_copy(given);
    autounref GMimeStream *in = stream_of(file);
    autounref GMimeStream *out = g_mime_stream_mem_new();

    *is_exact = TRUE;
    bs2mime_options_set_report_func(options, note_loss, is_exact, NULL);
    if (!bs2mime_convert_stream(BS2MIME_ACTION_TEXT, in, out, options, NULL))
        *is_exact = FALSE;
    return stream_contents(out);
}

static gsize random_piece(GRand *chance, const GString *file)
{
    return (gsize)g_rand_int_range(chance, 1,
                                   one_in(chance, 3)   ? 100000
                                   : file->len > 20000 ? 5000
                                                       : 9);
}

static void the_filter_gives_what_text_gives(void **state G_GNUC_UNUSED)
{
    guint exact = 0, inexact = 0, large = 0;

    for (guint32 seed = 0; seed < SEEDS; seed++) {
        g_autoptr(GRand) chance = g_rand_new_with_seed(seed);
        g_autoptr(GString) settings = g_string_append(g_string_new("table="), site_table);
        g_autoptr(GString) file = random_case(chance, settings);
        g_autoptr(Bs2mimeOptions) options = drive_options(settings->str);
        autounref GMimeFilter *filter = bs2mime_filter_new_full(NULL, NULL, options, NULL);
        autounref GMimeFilter *copy = g_mime_filter_copy(filter);
        gboolean is_exact;
        g_autoptr(GString) wanted = run_text(file, options, &is_exact);

        /* The second round is after a reset. */
        for (int round = 0; round < 3; round++) {
            GMimeFilter *used = round < 2 ? filter : copy;
            g_autoptr(GString) got =
                drive_filter(used, file->str, file->len, random_piece(chance, file));

            if (!g_string_equal(got, wanted) || bs2mime_filter_check(used, NULL) != is_exact)
                fail_msg("seed %u, round %d: %s", seed, round, settings->str);
        }
        exact += is_exact && wanted->len > 0;
        inexact += !is_exact;
        large += is_exact && file->len > 65536;
    }
    assert_true(exact > SEEDS / 3 && inexact > SEEDS / 10 && large > SEEDS / 100);
}

static void a_recognised_reading_gives_what_text_gives(void **state G_GNUC_UNUSED)
{
    guint compared = 0;

    for (guint32 seed = 0; seed < SEEDS / 3; seed++) {
        g_autoptr(GRand) chance = g_rand_new_with_seed(seed);
        Layout layout = {PICK(chance, layouts), one_in(chance, 3) ? "asa" : NULL,
                         one_in(chance, 4)};
        g_autoptr(GString) file = host_file(chance, table_of(PICK(chance, hosts)), layout);
        g_autoptr(Bs2mimeOptions) options =
            drive_options(one_in(chance, 4) ? "to=IBM500 on-error=translit" : "");
        autounref GMimeStream *in = stream_of(file);
        g_autoptr(Bs2mimeReading) reading = bs2mime_recognise(in, options, NULL);
        autounref GMimeFilter *filter =
            reading ? bs2mime_reading_make_filter(reading, options, NULL) : NULL;
        gboolean is_exact;
        g_autoptr(GString) wanted = run_text(file, options, &is_exact);

        assert_int_equal(g_mime_stream_tell(in), 0);
        if (!filter)
            continue;

        g_autoptr(GString) got =
            drive_filter(filter, file->str, file->len, random_piece(chance, file));
        if (!g_string_equal(got, wanted) || bs2mime_filter_check(filter, NULL) != is_exact)
            fail_msg("seed %u", seed);
        compared++;
    }
    assert_true(compared > SEEDS / 4);
}

static GMimeFilter *filter_for(const char *from, const char *to, const char *settings,
                               GError **error)
{
    g_autoptr(Bs2mimeOptions) options = drive_options(settings);

    return bs2mime_filter_new_full(from, to, options, error);
}

static void what_needs_the_whole_file_is_refused_with_the_next_call(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][3] = {{IRV, "records=auto", "bs2mime_recognise()"},
                                           {NULL, "", "bs2mime_recognise()"},
                                           {"nonsense", "", "not a known charset"},
                                           {"utf-8", "records=fixed:80", "needs an EBCDIC"}};

    EACH (row, cases) {
        g_autoptr(GError) error = NULL;

        assert_null(filter_for((*row)[0], "utf-8", (*row)[1], &error));
        assert_true(g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_OPTION));
        assert_non_null(strstr(error->message, (*row)[2]));
    }
}

static GMimeStream *through(GMimeFilter *filter, Bytes bytes)
{
    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer(bytes.data, bytes.size);
    GMimeStream *filtered = g_mime_stream_filter_new(in);

    g_mime_stream_filter_add(GMIME_STREAM_FILTER(filtered), filter);
    return filtered;
}

static void the_first_read_has_text_or_the_check_says_that_it_has_none(void **state G_GNUC_UNUSED)
{
    autounref GMimeFilter *fixed = filter_for(IRV, NULL, "records=fixed:4", NULL);
    autounref GMimeFilter *variable = filter_for(IRV, NULL, "records=variable", NULL);
    autounref GMimeStream *cards = through(fixed, B("\xC8\x89\x40\x40"));
    autounref GMimeStream *prefixed = through(variable, B("\0\6\0\0\xC8\x89"));
    g_autoptr(GError) error = NULL;
    char text[10];

    assert_int_equal(g_mime_stream_read(cards, text, sizeof text), 3);
    assert_true(bs2mime_filter_check(fixed, NULL));
    assert_int_equal(g_mime_stream_read(prefixed, text, sizeof text), 0);
    assert_false(bs2mime_filter_check(variable, &error));
    assert_non_null(strstr(error->message, "g_mime_stream_eos()"));
    assert_int_equal(g_mime_stream_read(prefixed, text, sizeof text), 3);
    assert_true(bs2mime_filter_check(variable, NULL));
}

static void half_a_record_that_is_held_back_fails_the_check(void **state G_GNUC_UNUSED)
{
    autounref GMimeFilter *filter = filter_for(IRV, NULL, "records=fixed:4", NULL);
    autounref GMimeStream *cards = through(filter, B("\xC8\x89\x40\x40\xC8"));
    char text[10];

    assert_int_equal(g_mime_stream_read(cards, text, sizeof text), 3);
    assert_false(bs2mime_filter_check(filter, NULL));
}

static void a_fault_outlasts_a_flush_and_a_reset_but_not_the_next_text(void **state G_GNUC_UNUSED)
{
    autounref GMimeFilter *filter = filter_for("utf-8", IRV, "", NULL);
    autounref GMimeStream *out = g_mime_stream_mem_new();
    autounref GMimeStream *filtered = g_mime_stream_filter_new(out);
    g_autoptr(GError) error = NULL;

    g_mime_stream_filter_add(GMIME_STREAM_FILTER(filtered), filter);
    for (int round = 0; round < 2; round++) {
        g_mime_stream_write_string(filtered, round ? "Bar" : "Bär");
        g_mime_stream_flush(filtered);
    }
    g_mime_filter_reset(filter);
    assert_false(bs2mime_filter_check(filter, &error));
    assert_string_equal(error->message,
                        "U+00E4 at offset 1 is not in " IRV " (try --to " DF04_15 ")");

    g_autoptr(GString) next = drive_filter(filter, "Bar", 3, 1);
    assert_true(next->len == 3 && bs2mime_filter_check(filter, NULL));
}

static gboolean keep_warning(const Bs2mimeReport *report, gpointer kept)
{
    *(char **)kept = g_strdup(*bs2mime_report_get_warnings(report));
    return TRUE;
}

static void the_report_function_gets_the_warnings_of_text(void **state G_GNUC_UNUSED)
{
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_new();
    g_autofree char *warning = NULL;

    bs2mime_options_set_report_func(options, keep_warning, &warning, NULL);

    autounref GMimeFilter *filter = bs2mime_filter_new_full("utf-8", IRV, options, NULL);
    g_autoptr(GString) got = drive_filter(filter, "a\r\n", 3, 1);
    assert_string_equal(warning,
                        "lines end in CRLF, and the CR is converted too (try --newline=15)");
}

#define LINE "\xE3\x88\x85\x40\x91\x96\x82\x40\x88\x81\xA2\x40\x85\x95\x84\x85\x84"

static void recognition_leaves_a_file_where_it_was(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) file = g_string_new("skip");
    g_autofree char *path = NULL;
    autounref GMimeStream *descriptor = g_mime_stream_fs_new(g_file_open_tmp(NULL, &path, NULL));

    for (int i = 0; i < 50; i++)
        g_string_append_len(file, "\0\x16\0\0\x01" LINE, 22);
    g_mime_stream_write(descriptor, file->str, file->len);

    autounref GMimeStream *stdio = g_mime_stream_file_open(path, "rb", NULL);
    autounref GMimeStream *memory = stream_of(file);
    GMimeStream *streams[] = {descriptor, stdio, memory};

    g_unlink(path);
    EACH (stream, streams) {
        g_mime_stream_seek(*stream, 4, GMIME_STREAM_SEEK_SET);

        g_autoptr(Bs2mimeReading) reading = bs2mime_recognise(*stream, NULL, NULL);
        assert_string_equal(bs2mime_reading_get_records(reading), "variable");
        assert_int_equal(g_mime_stream_tell(*stream), 4);

        autounref GMimeFilter *filter = bs2mime_reading_make_filter(reading, NULL, NULL);
        autounref GMimeStream *text = g_mime_stream_filter_new(*stream);
        autounref GMimeStream *out = g_mime_stream_null_new();

        g_mime_stream_filter_add(GMIME_STREAM_FILTER(text), filter);
        assert_int_equal(g_mime_stream_write_to_stream(text, out),
                         50 * strlen("The job has ended\n"));
    }
}

static void recognition_starts_a_filtered_stream_again(void **state G_GNUC_UNUSED)
{
    autounref GMimeFilter *base64 = g_mime_filter_basic_new(GMIME_CONTENT_ENCODING_BASE64, FALSE);
    autounref GMimeStream *file = through(base64, B("44iFQJGWgkCIgaJAhZWEhYQV"));
    autounref GMimeStream *out = g_mime_stream_null_new();
    g_autoptr(Bs2mimeReading) reading = bs2mime_recognise(file, NULL, NULL);

    assert_non_null(reading);
    assert_int_equal(g_mime_stream_write_to_stream(file, out), 18);
}

static Bs2mimeReading *recognise(Bytes bytes, const char *settings, GError **error)
{
    g_autoptr(Bs2mimeOptions) options = drive_options(settings);
    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer(bytes.data, bytes.size);

    return bs2mime_recognise(in, options, error);
}

static void what_is_no_host_text_is_named_in_the_error(void **state G_GNUC_UNUSED)
{
    const struct {
        Bytes bytes;
        const char *cause;
    } cases[] = {{B(""), "empty"},
                 {B("plain text\n"), "the input is not EBCDIC, but ASCII"},
                 {B("PK\3\4\x14\0\0\0\xFF"), "zip"}};

    EACH (row, cases) {
        g_autoptr(GError) error = NULL;

        assert_null(recognise(row->bytes, "", &error));
        assert_true(g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_DATA));
        assert_true(strstr(error->message, row->cause) && !strstr(error->message, "records"));
    }
}

static void a_reading_has_what_was_told_and_what_was_found(void **state G_GNUC_UNUSED)
{
    g_autoptr(Bs2mimeReading) found =
        recognise(B(LINE "\x25" LINE "\x25"), "from=" IRV " key-length=0", NULL);
    g_autoptr(Bs2mimeReading) told =
        recognise(B("\xF0\xF1\x40" LINE "\xF0\xF2\x40" LINE),
                  "from=" IRV " records=fixed:20 key-length=2 print-control=asa", NULL);

    assert_string_equal(bs2mime_reading_get_charset(found), IRV);
    assert_string_equal(bs2mime_reading_get_newline(found), "25");
    assert_string_equal(bs2mime_reading_get_print_control(found), "none");
    assert_string_equal(bs2mime_reading_get_records(told), "fixed:20");
    assert_string_equal(bs2mime_reading_get_print_control(told), "asa");
    assert_null(bs2mime_reading_get_newline(told));
    assert_int_equal(bs2mime_reading_get_key_length(told), 2);
    assert_int_equal(bs2mime_reading_get_certainty(told), BS2MIME_CERTAINTY_TOLD);
    assert_null(*bs2mime_reading_get_rivals(told));
}

static void a_guess_has_a_rival_that_reads_the_file_otherwise(void **state G_GNUC_UNUSED)
{
    const Bytes file =
        B("\xF0\xF0\xF0\xF1\xF0\xF0\xF0\xF0" LINE "\x15\xF0\xF0\xF0\xF2\xF0\xF0\xF0\xF0" LINE
          "\x15\xF0\xF0\xF0\xF3\xF0\xF0\xF0\xF0" LINE "\x15\xF0\xF0\xF0\xF4\xF0\xF0\xF0\xF0" LINE
          "\x15");
    g_autoptr(Bs2mimeReading) reading = recognise(file, "", NULL);
    const Bs2mimeReading *rival = *bs2mime_reading_get_rivals(reading);
    autounref GMimeFilter *filter = bs2mime_reading_make_filter(rival, NULL, NULL);
    g_autoptr(GString) text = drive_filter(filter, file.data, file.size, 7);

    assert_int_equal(bs2mime_reading_get_certainty(reading), BS2MIME_CERTAINTY_GUESS);
    assert_string_equal(*bs2mime_reading_get_findings(reading), "keys");
    assert_int_equal(bs2mime_reading_get_key_length(rival), 8);
    assert_true(g_str_has_prefix(text->str, "The job has ended\nThe"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_filter_gives_what_text_gives),
        cmocka_unit_test(a_recognised_reading_gives_what_text_gives),
        cmocka_unit_test(what_needs_the_whole_file_is_refused_with_the_next_call),
        cmocka_unit_test(the_first_read_has_text_or_the_check_says_that_it_has_none),
        cmocka_unit_test(half_a_record_that_is_held_back_fails_the_check),
        cmocka_unit_test(a_fault_outlasts_a_flush_and_a_reset_but_not_the_next_text),
        cmocka_unit_test(the_report_function_gets_the_warnings_of_text),
        cmocka_unit_test(recognition_leaves_a_file_where_it_was),
        cmocka_unit_test(recognition_starts_a_filtered_stream_again),
        cmocka_unit_test(what_is_no_host_text_is_named_in_the_error),
        cmocka_unit_test(a_reading_has_what_was_told_and_what_was_found),
        cmocka_unit_test(a_guess_has_a_rival_that_reads_the_file_otherwise),
    };
    g_autofree char *table = bs2mime_dump_charset(DF04_1, NULL, NULL), *path = NULL;

    g_mime_init();
    close(g_file_open_tmp(NULL, &path, NULL));
    g_file_set_contents(path, table, -1, NULL);
    site_table = g_strconcat("SITE=", path, NULL);

    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    g_unlink(path);
    g_free(site_table);
    return failures;
}
