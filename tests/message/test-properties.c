/* What holds for every generated message. Stock GMime is the reader. */
#include "tests/message/generate.h"
#include "tests/support/support.h"

#define SEEDS 600

static const char *settings_for(guint32 seed)
{
    static const char *const choices[] = {"", "transfer-encoding=8bit", "transfer-encoding=base64",
                                          "transfer-encoding=quoted-printable",
                                          "no-trace=true final-newline=true"};

    return choices[seed % G_N_ELEMENTS(choices)];
}

static Result convert(Bs2mimeAction action, guint32 seed, const GString *message)
{
    g_autofree char *settings =
        g_strconcat(action == BS2MIME_ACTION_ENCODE ? "to=" DF04_1 " " : "records=lines ",
                    settings_for(seed), NULL);
    Result result =
        drive_stream(action, settings, message->str, message->len, seed % 3 ? 0 : 1 + seed % 200);

    assert_int_equal(result.warnings, result.of_controls);
    return result;
}

static GMimeMessage *parse(const GString *message)
{
    /* Without a last line end, GMime would misjudge the one before the final boundary. */
    g_autoptr(GString) closed = g_string_new_len(message->str, (gssize)message->len);
    if (g_str_has_suffix(closed->str + MAX(closed->len, 8) - 8, "--"))
        if (strstr(closed->str, "multipart") && strstr(closed->str, "\r\n"))
            g_string_append(closed, "\r\n");

    autounref GMimeParser *parser = drive_parser(closed->str, closed->len);
    return g_mime_parser_construct_message(parser, NULL);
}

static void assert_texts_in(GMimeObject *object, const Sample *sample, guint *index)
{
    if (GMIME_IS_MESSAGE_PART(object))
        assert_texts_in(GMIME_MESSAGE_PART(object)->message->mime_part, sample, index);
    for (int i = 0;
         GMIME_IS_MULTIPART(object) && i < g_mime_multipart_get_count(GMIME_MULTIPART(object)); i++)
        assert_texts_in(g_mime_multipart_get_part(GMIME_MULTIPART(object), i), sample, index);
    if (!GMIME_IS_TEXT_PART(object))
        return;

    autounref GMimeStream *out = g_mime_stream_mem_new();
    autounref GMimeFilter *unix_lines = g_mime_filter_dos2unix_new(FALSE);
    g_mime_data_wrapper_write_to_stream(g_mime_part_get_content(GMIME_PART(object)), out);

    g_autoptr(GString) content = stream_contents(out);
    g_autoptr(GString) text = drive_filter(unix_lines, content->str, content->len, G_MAXSIZE);
    assert_string_equal(g_mime_text_part_get_charset(GMIME_TEXT_PART(object)), "utf-8");
    assert_true(*index < sample->texts->len);
    assert_bytes(text, bytes_of(sample->texts->pdata[(*index)++]));
}

static void assert_texts(GMimeMessage *message, const Sample *sample)
{
    guint count = 0;

    assert_texts_in(message->mime_part, sample, &count);
    assert_int_equal(count, sample->texts->len);
    g_object_unref(message);
}

static void assert_gaps_and_shape_stay(const Sample *sample, const GString *out)
{
    const char *at = out->str, *end = at + out->len;

    for (guint i = 0; i < sample->gaps->len; i++) {
        const GString *gap = sample->gaps->pdata[i];

        at = i == 0                       ? at
             : i == sample->gaps->len - 1 ? MAX(at, end - gap->len)
                                          : memmem(at, (gsize)(end - at), gap->str, gap->len);
        g_assert(at && at + gap->len <= end);
        assert_memory_equal(at, gap->str, gap->len);
        at += gap->len;
    }

    autounref GMimeMessage *old = parse(sample->message);
    autounref GMimeMessage *new = parse(out);
    g_autoptr(GString) before = g_string_new(NULL);
    g_autoptr(GString) after = g_string_new(NULL);
    describe_shape(before, GMIME_OBJECT(old));
    describe_shape(after, GMIME_OBJECT(new));
    assert_string_equal(after->str, before->str);
    assert_null(memmem(out->str, out->len, "\nFrom ", 6));
}

static void decoding_changes_the_text_parts_and_nothing_else(void **state G_GNUC_UNUSED)
{
    for (guint32 seed = 0; seed < SEEDS; seed++) {
        g_auto(Sample) sample = sample_generate(seed, TRUE);
        g_auto(Result) once = convert(BS2MIME_ACTION_DECODE, seed, sample.message);
        g_auto(Result) twice = convert(BS2MIME_ACTION_DECODE, seed, once.out);

        assert_gaps_and_shape_stay(&sample, once.out);
        assert_texts(parse(once.out), &sample);
        assert_bytes(twice.out, bytes_of(once.out));
    }
}

static void encoding_and_decoding_return_the_text(void **state G_GNUC_UNUSED)
{
    for (guint32 seed = 0; seed < SEEDS; seed++) {
        g_auto(Sample) sample = sample_generate(seed, FALSE);
        g_auto(Result) once = convert(BS2MIME_ACTION_ENCODE, seed, sample.message);
        g_auto(Result) twice = convert(BS2MIME_ACTION_ENCODE, seed, once.out);
        g_auto(Result) back = convert(BS2MIME_ACTION_DECODE, seed / 5, once.out);

        assert_int_equal(once.converted, sample.texts->len);
        assert_gaps_and_shape_stay(&sample, once.out);
        assert_bytes(twice.out, bytes_of(once.out));
        assert_texts(parse(back.out), &sample);
    }
}

static void a_parsed_tree_has_the_same_text(void **state G_GNUC_UNUSED)
{
    for (guint32 seed = 0; seed < SEEDS; seed++) {
        g_auto(Sample) sample = sample_generate(seed, TRUE);
        g_autoptr(Bs2mimeOptions) options = drive_options(settings_for(seed));
        autounref GMimeParser *parser = drive_parser(sample.message->str, sample.message->len);
        GMimeMessage *message = bs2mime_parse_message(parser, options, NULL);
        autounref GMimeStream *out = g_mime_stream_mem_new();

        assert_true(g_mime_object_write_to_stream(GMIME_OBJECT(message), NULL, out) > 0);
        assert_texts(message, &sample);

        g_autoptr(GString) written = stream_contents(out);
        assert_texts(parse(written), &sample);
    }
}

static void a_written_tree_equals_gmimes_output_encoded(void **state G_GNUC_UNUSED)
{
    for (guint32 seed = 0; seed < SEEDS; seed++) {
        g_auto(Sample) sample = sample_generate(seed, FALSE);
        g_autofree char *settings = g_strconcat("to=" DF04_1 " ", settings_for(seed), NULL);
        g_autoptr(Bs2mimeOptions) options = drive_options(settings);
        autounref GMimeMessage *message = parse(sample.message);
        g_autofree char *before = g_mime_object_to_string(GMIME_OBJECT(message), NULL);
        g_auto(Result) wanted =
            drive_stream(BS2MIME_ACTION_ENCODE, settings, before, strlen(before), 0);
        autounref GMimeStream *out = g_mime_stream_mem_new();

        assert_true(bs2mime_write_message(message, out, options, NULL));

        g_autoptr(GString) written = stream_contents(out);
        g_autofree char *after = g_mime_object_to_string(GMIME_OBJECT(message), NULL);
        assert_bytes(written, bytes_of(wanted.out));
        assert_string_equal(after, before);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decoding_changes_the_text_parts_and_nothing_else),
        cmocka_unit_test(encoding_and_decoding_return_the_text),
        cmocka_unit_test(a_parsed_tree_has_the_same_text),
        cmocka_unit_test(a_written_tree_equals_gmimes_output_encoded),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
