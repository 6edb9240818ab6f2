/* The public calls, as a program on GMime uses them. */
#include <fcntl.h>
#include <unistd.h>

#include "tests/message/generate.h"
#include "tests/support/support.h"

#define THREADS 8

/* "Job 7" in the subject, and "Hi [1]\n" in the body. */
#define SUBJECT "From: a@example.org\nSubject: =?" IRV "?B?0ZaCQPc=?=\n"
#define BODY    "Content-Transfer-Encoding: base64\n\nyIlAu/G9FQ==\n"
#define MESSAGE SUBJECT "Content-Type: text/plain; charset=" IRV "\n" BODY

static GMimeMessage *parse(const char *text, const char *settings, GError **error)
{
    g_autoptr(Bs2mimeOptions) options = drive_options(settings);
    autounref GMimeParser *parser = drive_parser(text, strlen(text));

    return bs2mime_parse_message(parser, options, error);
}

static void assert_text(GMimeObject *part, const char *wanted)
{
    assert_true(GMIME_IS_TEXT_PART(part));

    g_autofree char *text = g_mime_text_part_get_text(GMIME_TEXT_PART(part));
    assert_string_equal(text, wanted);
}

static void a_parsed_message_reads_as_utf8_without_registering(void **state G_GNUC_UNUSED)
{
    autounref GMimeMessage *message = parse(MESSAGE, "", NULL);

    assert_string_equal(g_mime_message_get_subject(message), "Job 7");
    assert_text(message->mime_part, "Hi [1]\n");
    assert_text(message->mime_part, "Hi [1]\n");
    assert_true(
        GMIME_IS_STREAM_FILTER(g_mime_part_get_content(GMIME_PART(message->mime_part))->stream));
}

static GString *read_while_there_is_more(GMimeStream *stream)
{
    GString *text = g_string_new(NULL);
    char buffer[700];

    for (gssize count; (count = g_mime_stream_read(stream, buffer, sizeof buffer)) > 0;)
        g_string_append_len(text, buffer, count);
    assert_true(g_mime_stream_eos(stream));
    return text;
}

static void a_parts_stream_behaves_as_any_other(void **state G_GNUC_UNUSED)
{
    const char *const types[] = {"text/html", "text/xml", "text/plain"};
    const int sizes[] = {0, 1, 3000, 30000};

    EACH (type, types) {
        EACH (lines, sizes) {
            g_autoptr(GString) text = g_string_new(SUBJECT);
            g_autoptr(GString) wanted = g_string_new(NULL);
            char byte;

            g_string_append_printf(text, "Content-Type: %s; charset=" IRV "\n\n", *type);
            for (int i = 0; i < *lines; i++) {
                g_string_append(text, "\xC8\x89\x15");
                g_string_append(wanted, "Hi\n");
            }

            autounref GMimeMessage *message = parse(text->str, "", NULL);
            GMimeStream *stream = g_mime_part_get_content(GMIME_PART(message->mime_part))->stream;
            for (int round = 0; round < 2; round++) {
                g_autoptr(GString) got = read_while_there_is_more(stream);

                assert_bytes(got, bytes_of(wanted));
                assert_int_equal(g_mime_stream_tell(stream), wanted->len);
                assert_int_equal(g_mime_stream_length(stream), -1);
                assert_int_equal(g_mime_stream_reset(stream), 0);
            }
            if (*lines == 0)
                continue;

            autounref GMimeStream *middle = g_mime_stream_substream(stream, 1, 3);
            g_autoptr(GString) got = read_while_there_is_more(middle);
            assert_bytes(got, B("i\n"));
            assert_int_equal(g_mime_stream_seek(stream, 1, GMIME_STREAM_SEEK_CUR), 1);
            assert_true(g_mime_stream_read(stream, &byte, 1) == 1 && byte == 'i');
        }
    }
}

static GMimeMessage *parse_stream(const char *text, const char *settings, GError **error)
{
    g_autoptr(Bs2mimeOptions) options = drive_options(settings);
    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer(text, strlen(text));

    return bs2mime_parse_stream(in, options, error);
}

static char *repeated(const char *start, const char *unit, int count, const char *end)
{
    GString *text = g_string_new(start);

    while (count-- > 0)
        g_string_append(text, unit);
    return g_string_free(g_string_append(text, end), FALSE);
}

static void a_parsed_stream_is_decoded_and_needs_its_input_no_more(void **state G_GNUC_UNUSED)
{
    g_autofree char *large =
        repeated("From a\n" SUBJECT "Content-Type: text/plain; charset=" IRV "\n\n", "\xC8\x89\x15",
                 2000000, "");
    g_autofree char *wanted = repeated("", "Hi\n", 2000000, "");
    g_autofree char *many =
        repeated("To: ", "Some Name <some@example.org>,\n ", 2000, "a@b\n" MESSAGE);
    autounref GMimeMessage *small = parse_stream(many, "", NULL);
    autounref GMimeMessage *spooled = parse_stream(large, "", NULL);

    assert_string_equal(g_mime_message_get_subject(small), "Job 7");
    assert_text(small->mime_part, "Hi [1]\n");
    assert_text(spooled->mime_part, wanted);
}

static gboolean note_several(const Bs2mimeReport *report, gpointer is_told)
{
    const char *warning = *bs2mime_report_get_warnings(report);

    *(gboolean *)is_told = warning && strstr(warning, "several messages");
    return TRUE;
}

static void an_mbox_is_never_parsed_as_one_message_in_silence(void **state G_GNUC_UNUSED)
{
    static const char *const formats[] = {"format=mbox", "format=mboxrd", "format=mboxcl2",
                                          "format=maildir", "format=tree"};
    g_autofree char *mbox = repeated("", "From a@b Tue Mar  5 06:00:00 2024\n" MESSAGE "\n", 2, "");

    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_autoptr(GError) error = NULL;

        assert_null(parse_stream(mbox, formats[i], &error));
        assert_true(g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_OPTION));
    }

    g_autoptr(Bs2mimeOptions) options = bs2mime_options_new();
    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer(mbox, strlen(mbox));
    gboolean is_told = FALSE;

    bs2mime_options_set_report_func(options, note_several, &is_told, NULL);

    autounref GMimeMessage *message = bs2mime_parse_stream(in, options, NULL);
    assert_true(message && is_told);
}

static void what_would_crash_or_stall_gmime_is_refused(void **state G_GNUC_UNUSED)
{
    static const struct {
        const char *start, *unit;
        int count;
        const char *end, *cause;
    } cases[] = {
        {"To: ", "a:", 200000, "\n\n", "crash"},
        {"Content-Type: message/rfc822\n\ncc \t: ", "a:\n ", 100000, "b\n\n", "crash"},
        {"Content-Type: text/plain; name=", " =?a?b?x", 40000, "\n\n", "stall"},
        {"To: ", "a,", 100000, "\n\n", "stall"},
        {"Content-Type: multipart/mixed; boundary=b\n\n", "preamble\n", 200000, "--b\n\n--b--\n",
         "preamble"},
        {"Content-Type: multipart/mixed; boundary=b\n\n--b\n\n--b--\n", "epilogue\n", 200000, "",
         "epilogue"},
        {"", "Content-Type: message/rfc822\n\n", 200, MESSAGE, "nesting limit"},
        {"Content-Type: multipart/mixed; boundary=b\n\n", "--b\n\n", 20000, "", "part limit"},
        {"", "X-Filler: 0123456789\n", 100000, "\n", "header size limit"},
        {"just some words\n", "", 0, "", "not a message"},
        {"", "", 0, "", "not a message"},
    };

    EACH (row, cases) {
        g_autofree char *text = repeated(row->start, row->unit, row->count, row->end);
        g_autoptr(GError) error = NULL;

        assert_null(parse_stream(text, "on-error=replace", &error));
        assert_true(g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_DATA));
        assert_non_null(strstr(error->message, row->cause));
    }
}

static void an_attachment_that_is_taken_becomes_a_text_part(void **state G_GNUC_UNUSED)
{
    autounref GMimeMessage *single = parse(
        SUBJECT "Content-Type: application/x-list; name=A.LST\n" BODY, "attachments=*.lst", NULL);
    autounref GMimeMessage *multi =
        parse(SUBJECT "Content-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: "
                      "application/x-list; name=A.LST\n" BODY "--b--\n",
              "attachments=*.lst", NULL);

    assert_text(single->mime_part, "Hi [1]\n");
    assert_string_equal(g_mime_part_get_filename(GMIME_PART(single->mime_part)), "A.LST");
    assert_text(g_mime_multipart_get_part(GMIME_MULTIPART(multi->mime_part), 0), "Hi [1]\n");
}

static void a_part_that_cannot_be_converted_keeps_its_label_or_fails(void **state G_GNUC_UNUSED)
{
    const char *text = "To: a\nContent-Type: text/plain; charset=" IRV "\n\n\xC2\x43\x99\x15";
    autounref GMimeMessage *kept = parse(text, "", NULL);
    g_autoptr(GError) error = NULL;

    assert_string_equal(g_mime_text_part_get_charset(GMIME_TEXT_PART(kept->mime_part)), IRV);
    assert_null(parse(text, "on-error=fail", &error));
    assert_true(g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_DATA));
    assert_non_null(strstr(error->message, "0x43 at offset 1"));
}

static void limits_hold_for_a_tree(void **state G_GNUC_UNUSED)
{
    const char *const limits[] = {"max-depth=1", "max-parts=1", "max-header-size=60",
                                  "max-size=100"};

    EACH (limit, limits) {
        g_autofree char *settings = g_strconcat(*limit, " on-error=fail", NULL);
        g_autoptr(GError) error = NULL;

        assert_null(
            parse("Content-Type: message/rfc822\n\nContent-Type: message/rfc822\n\n" MESSAGE,
                  settings, &error));
        assert_non_null(strstr(error->message, "limit"));
    }
}

static void a_message_that_a_program_built_is_written_in_ebcdic(void **state G_GNUC_UNUSED)
{
    autounref GMimeMessage *message = g_mime_message_new(TRUE);
    autounref GMimeMultipart *multipart = g_mime_multipart_new();
    autounref GMimeTextPart *part = g_mime_text_part_new();
    autounref GMimeStream *out = g_mime_stream_mem_new();
    g_autoptr(Bs2mimeOptions) options = drive_options("to=" DF04_1);

    g_mime_text_part_set_text(part, "Bär\n");
    g_mime_part_set_content_encoding(GMIME_PART(part), GMIME_CONTENT_ENCODING_BASE64);
    g_mime_multipart_add(multipart, GMIME_OBJECT(part));
    g_mime_message_set_mime_part(message, GMIME_OBJECT(multipart));
    assert_true(bs2mime_write_message(message, out, options, NULL));

    g_autoptr(GString) written = stream_contents(out);
    autounref GMimeMessage *back = parse(written->str, "", NULL);
    assert_non_null(strstr(written->str, "\n\nwkOZFQ==\n--"));
    assert_text(g_mime_multipart_get_part(GMIME_MULTIPART(back->mime_part), 0), "Bär\n");
    assert_text(GMIME_OBJECT(part), "Bär\n");
}

static void a_parsed_message_can_be_written_back(void **state G_GNUC_UNUSED)
{
    autounref GMimeMessage *message = parse(MESSAGE, "", NULL);
    autounref GMimeStream *out = g_mime_stream_mem_new();

    assert_true(bs2mime_write_message(message, out, NULL, NULL));

    g_autoptr(GString) written = stream_contents(out);
    assert_true(g_str_has_suffix(written->str, "\n\nyIlAu/G9FQ==\n"));
}

static void a_failed_write_is_an_error(void **state G_GNUC_UNUSED)
{
    autounref GMimeMessage *message = parse(MESSAGE, "", NULL);
    autounref GMimeStream *full = g_mime_stream_fs_new(open("/dev/full", O_WRONLY));
    g_autoptr(GError) error = NULL;

    assert_false(bs2mime_write_message(message, full, NULL, &error));
    assert_true(g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_IO));
}

static void a_pipe_serves_as_any_kind_of_stream(void **state G_GNUC_UNUSED)
{
    int ends[2];
    autounref GMimeStream *out = g_mime_stream_mem_new();

    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], MESSAGE, strlen(MESSAGE)), strlen(MESSAGE));
    close(ends[1]);

    autounref GMimeStream *in = g_mime_stream_pipe_new(ends[0]);
    assert_true(bs2mime_convert_stream(BS2MIME_ACTION_DECODE, in, out, NULL, NULL));

    g_autoptr(GString) written = stream_contents(out);
    assert_true(g_str_has_suffix(written->str, "\n\nHi [1]\n"));
}

static void the_filter_works_in_a_stream_and_tells_what_it_replaced(void **state G_GNUC_UNUSED)
{
    autounref GMimeFilter *filter = bs2mime_filter_new("edf03irv", "UTF-8", NULL);
    autounref GMimeStream *out = g_mime_stream_mem_new();
    autounref GMimeStream *filtered = g_mime_stream_filter_new(out);
    g_autoptr(GError) error = NULL;

    g_mime_stream_filter_add(GMIME_STREAM_FILTER(filtered), filter);
    g_mime_stream_write_string(filtered, "\xC2");
    assert_true(bs2mime_filter_check(filter, NULL));
    g_mime_stream_write_string(filtered, "\x43\x99");
    g_mime_stream_flush(filtered);

    g_autoptr(GString) written = stream_contents(out);
    assert_bytes(written, B("B\xEF\xBF\xBDr"));
    assert_false(bs2mime_filter_check(filter, &error));
    assert_string_equal(error->message, "byte 0x43 at offset 1 is not in " IRV);
    assert_null(bs2mime_filter_new("latin1", "utf-8", NULL));
}

static GMimeStream *through_filter(GMimeFilter *filter, const char *text)
{
    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer(text, strlen(text));
    GMimeStream *filtered = g_mime_stream_filter_new(in);

    g_mime_stream_filter_add(GMIME_STREAM_FILTER(filtered), filter);
    return filtered;
}

static void a_fault_outlasts_a_data_wrappers_reset_but_not_the_next_text(void **state G_GNUC_UNUSED)
{
    autounref GMimeFilter *filter = bs2mime_filter_new("utf-8", IRV, NULL);
    autounref GMimeStream *out = g_mime_stream_null_new();

    for (int is_exact = 0; is_exact <= 1; is_exact++) {
        autounref GMimeStream *in = through_filter(filter, is_exact ? "Bar" : "Bär");
        autounref GMimeDataWrapper *wrapper =
            g_mime_data_wrapper_new_with_stream(in, GMIME_CONTENT_ENCODING_DEFAULT);

        assert_int_equal(g_mime_data_wrapper_write_to_stream(wrapper, out), 3);
        g_mime_stream_reset(in);
        assert_int_equal(bs2mime_filter_check(filter, NULL), is_exact);
    }
}

static void the_filter_gives_data_for_every_block_of_a_file(void **state G_GNUC_UNUSED)
{
    for (int count = 2046; count < 2050; count++) {
        autounref GMimeFilter *filter = bs2mime_filter_new("utf-8", DF04_1, NULL);
        g_autofree char *text = repeated("a", "ä", count, "");
        autounref GMimeStream *in = through_filter(filter, text);
        g_autoptr(GString) got = read_while_there_is_more(in);

        assert_int_equal(got->len, count + 1);
    }
}

static void a_stream_is_read_to_its_end_and_a_filtered_output_stays_open(void **state G_GNUC_UNUSED)
{
    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer("To: a\n\n", 7);
    autounref GMimeStream *out = g_mime_stream_mem_new();
    autounref GMimeStream *filtered = g_mime_stream_filter_new(out);
    autounref GMimeFilter *base64 = g_mime_filter_basic_new(GMIME_CONTENT_ENCODING_BASE64, TRUE);

    g_mime_stream_filter_add(GMIME_STREAM_FILTER(filtered), base64);
    assert_true(bs2mime_convert_stream(BS2MIME_ACTION_DECODE, in, filtered, NULL, NULL));
    assert_true(g_mime_stream_eos(in));
    assert_int_equal(g_mime_stream_length(out), 8);
}

static void a_filtered_stream_that_cannot_be_read_is_an_error(void **state G_GNUC_UNUSED)
{
    autounref GMimeStream *directory = g_mime_stream_file_open("/", "r", NULL);
    autounref GMimeStream *filtered = g_mime_stream_filter_new(directory);
    g_autoptr(GError) error = NULL;

    assert_false(bs2mime_convert_stream(BS2MIME_ACTION_DECODE, filtered, NULL, NULL, &error));
    assert_true(g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_IO));
}

static void count_call(gpointer counter)
{
    ++*(int *)counter;
}

static gboolean refuse(const Bs2mimeReport *report G_GNUC_UNUSED, gpointer data G_GNUC_UNUSED)
{
    return FALSE;
}

static void a_copy_of_the_options_shares_the_report_function(void **state G_GNUC_UNUSED)
{
    Bs2mimeOptions *options = bs2mime_options_new();
    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer(MESSAGE, strlen(MESSAGE));
    g_autoptr(GError) error = NULL;
    int freed = 0;

    bs2mime_options_set_report_func(options, refuse, &freed, count_call);
    Bs2mimeOptions *copy = bs2mime_options_copy(options);
    bs2mime_options_free(options);
    assert_false(bs2mime_convert_stream(BS2MIME_ACTION_DECODE, in, NULL, copy, &error));
    assert_true(g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_STOPPED));
    assert_int_equal(freed, 0);
    bs2mime_options_free(copy);
    assert_int_equal(freed, 1);
}

/* A digest of all three ways through the library. */
static gpointer convert_many(gpointer options)
{
    g_autoptr(GString) all = g_string_new(NULL);

    for (guint32 seed = 0; seed < 100; seed++) {
        g_auto(Sample) sample = sample_generate(seed, TRUE);
        autounref GMimeStream *in =
            g_mime_stream_mem_new_with_buffer(sample.message->str, sample.message->len);
        autounref GMimeParser *parser = drive_parser(sample.message->str, sample.message->len);
        autounref GMimeMessage *message = bs2mime_parse_message(parser, options, NULL);
        autounref GMimeStream *out = g_mime_stream_mem_new();

        g_assert_true(bs2mime_convert_stream(BS2MIME_ACTION_DECODE, in, out, options, NULL));
        g_assert_true(bs2mime_write_message(message, out, options, NULL));

        g_autoptr(GString) written = stream_contents(out);
        g_string_append_len(all, written->str, (gssize)written->len);
    }
    return g_compute_checksum_for_data(G_CHECKSUM_SHA256, (const guchar *)all->str, all->len);
}

static void eight_threads_give_the_results_of_one(void **state G_GNUC_UNUSED)
{
    g_autoptr(Bs2mimeOptions) options = drive_options("to=IBM273");
    GThread *threads[THREADS];
    g_autoptr(GPtrArray) digests = g_ptr_array_new_with_free_func(g_free);

    for (int i = 0; i < THREADS; i++)
        threads[i] = g_thread_new("converter", convert_many, options);
    for (int i = 0; i < THREADS; i++)
        g_ptr_array_add(digests, g_thread_join(threads[i]));

    g_autofree char *alone = convert_many(options);
    for (int i = 0; i < THREADS; i++)
        assert_string_equal(digests->pdata[i], alone);
}

static void an_encoded_message_is_converted_in_a_programs_tree(void **state G_GNUC_UNUSED)
{
    g_autofree char *encoded = g_base64_encode((const guchar *)MESSAGE, strlen(MESSAGE));
    g_autofree char *text = g_strconcat(
        "Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n", encoded, "\n", NULL);
    g_auto(Result) wanted = drive_stream(BS2MIME_ACTION_DECODE, "", MESSAGE, strlen(MESSAGE), 0);
    autounref GMimeParser *parser = drive_parser(text, strlen(text));
    autounref GMimeMessage *message = bs2mime_parse_message(parser, NULL, NULL);
    autounref GMimeStream *content = g_mime_stream_mem_new();

    g_mime_data_wrapper_write_to_stream(g_mime_part_get_content(GMIME_PART(message->mime_part)),
                                        content);

    g_autoptr(GString) got = stream_contents(content);
    assert_int_equal(wanted.converted, 1);
    assert_bytes(got, bytes_of(wanted.out));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_encoded_message_is_converted_in_a_programs_tree),
        cmocka_unit_test(a_parsed_message_reads_as_utf8_without_registering),
        cmocka_unit_test(a_parts_stream_behaves_as_any_other),
        cmocka_unit_test(a_parsed_stream_is_decoded_and_needs_its_input_no_more),
        cmocka_unit_test(an_mbox_is_never_parsed_as_one_message_in_silence),
        cmocka_unit_test(what_would_crash_or_stall_gmime_is_refused),
        cmocka_unit_test(a_fault_outlasts_a_data_wrappers_reset_but_not_the_next_text),
        cmocka_unit_test(the_filter_gives_data_for_every_block_of_a_file),
        cmocka_unit_test(an_attachment_that_is_taken_becomes_a_text_part),
        cmocka_unit_test(a_part_that_cannot_be_converted_keeps_its_label_or_fails),
        cmocka_unit_test(limits_hold_for_a_tree),
        cmocka_unit_test(a_message_that_a_program_built_is_written_in_ebcdic),
        cmocka_unit_test(a_parsed_message_can_be_written_back),
        cmocka_unit_test(a_failed_write_is_an_error),
        cmocka_unit_test(a_pipe_serves_as_any_kind_of_stream),
        cmocka_unit_test(the_filter_works_in_a_stream_and_tells_what_it_replaced),
        cmocka_unit_test(a_stream_is_read_to_its_end_and_a_filtered_output_stays_open),
        cmocka_unit_test(a_filtered_stream_that_cannot_be_read_is_an_error),
        cmocka_unit_test(a_copy_of_the_options_shares_the_report_function),
        cmocka_unit_test(eight_threads_give_the_results_of_one),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
