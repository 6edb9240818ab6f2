/* Reports as values, the walk over containers, options that are read back, and cancelling. */
#include <glib/gstdio.h>

#include "tests/message/generate.h"
#include "tests/support/support.h"

/* "Hi [1]\n" */
#define HI "\xC8\x89\x40\xBB\xF1\xBD\x15"
#define TEXT_PART                                                                                  \
    "Content-Type: text/plain; charset=" IRV "\nContent-Transfer-Encoding: "                       \
    "base64\n\nyIlAu/G9FQ==\n"
#define MESSAGE   "To: a\nMessage-ID: (c)\n <1@host\033>\n" TEXT_PART
#define SEPARATOR "From a@b Tue Mar  5 06:00:00 2024\n"

static gboolean keep_report(const Bs2mimeReport *report, gpointer kept)
{
    *(Bs2mimeReport **)kept = bs2mime_report_ref(report);
    return TRUE;
}

static GMimeMessage *parse(Bytes text, const char *settings, Bs2mimeReport **report)
{
    g_autoptr(Bs2mimeOptions) options = drive_options(settings);
    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer(text.data, text.size);

    bs2mime_options_set_report_func(options, keep_report, report, NULL);
    return bs2mime_parse_stream(in, options, NULL);
}

/* The part outlives its report and its message. */
static Bs2mimePart *first_part(Bytes text, const char *settings)
{
    g_autoptr(Bs2mimeReport) report = NULL;
    autounref GMimeMessage *message G_GNUC_UNUSED = parse(text, settings, &report);

    return bs2mime_part_ref(*bs2mime_report_get_parts(report));
}

/* Takes the stream. */
static void assert_stream(GMimeStream *stream, Bytes wanted)
{
    autounref GMimeStream *out = g_mime_stream_mem_new();

    assert_non_null(stream);
    g_mime_stream_write_to_stream(stream, out);
    g_object_unref(stream);

    g_autoptr(GString) got = stream_contents(out);
    assert_bytes(got, wanted);
}

static void a_report_names_its_message_its_time_and_the_version(void **state G_GNUC_UNUSED)
{
    gint64 before = g_get_real_time() / G_USEC_PER_SEC;
    g_autoptr(Bs2mimeReport) report = NULL;
    autounref GMimeMessage *message G_GNUC_UNUSED = parse(B(MESSAGE), "digests=true", &report);
    g_autoptr(GDateTime) time = bs2mime_report_get_time(report);
    g_autofree char *json = bs2mime_report_to_json(report);
    g_autofree char *version = g_strdup_printf("%d.%d.%d", BS2MIME_MAJOR_VERSION,
                                               BS2MIME_MINOR_VERSION, BS2MIME_MICRO_VERSION);

    assert_string_equal(bs2mime_report_get_message_id(report), "1@host\\x1B");
    assert_in_range(g_date_time_to_unix(time), before, g_get_real_time() / G_USEC_PER_SEC);
    assert_string_equal(bs2mime_report_get_version(report), version);
    assert_non_null(strstr(json, "\"sha256_after\":\""));
    assert_true(BS2MIME_CHECK_VERSION(1, 2, 9) && bs2mime_check_version(1, 2, 9));
    assert_true(
        bs2mime_check_version(BS2MIME_MAJOR_VERSION, BS2MIME_MINOR_VERSION, BS2MIME_MICRO_VERSION));
    assert_false(BS2MIME_CHECK_VERSION(1, BS2MIME_MINOR_VERSION + 1, 0) ||
                 bs2mime_check_version(2, 0, 0));
}

static void a_message_id_in_the_obsolete_syntax_is_as_gmime_has_it(void **state G_GNUC_UNUSED)
{
    g_autoptr(Bs2mimeReport) report = NULL;
    autounref GMimeMessage *message = parse(B("Message-ID: <12 @ a(b) .c>\n\n"), "", &report);

    assert_string_equal(bs2mime_report_get_message_id(report),
                        g_mime_message_get_message_id(message));
}

static void a_kept_part_has_its_cause_and_its_hint_as_settings(void **state G_GNUC_UNUSED)
{
    g_autoptr(Bs2mimeReport) report = NULL;
    autounref GMimeMessage *message G_GNUC_UNUSED = parse(
        B("Content-Type: Text/Plain; charset=" IRV "; name=\"a\033.lst\"\n\n\xC2\x43\x99\x15"), "",
        &report);
    const Bs2mimePart *part = *bs2mime_report_get_parts(report);
    const Bs2mimeWarning *warning = bs2mime_report_get_warning(report, 0);
    g_autoptr(GHashTable) settings = bs2mime_hint_get_settings(bs2mime_part_get_hint(part));

    assert_int_equal(bs2mime_part_get_action(part), BS2MIME_PART_KEEP);
    assert_string_equal(bs2mime_part_get_cause(part), "undefined-byte");
    assert_string_equal(bs2mime_part_get_filename(part), "a\\x1B.lst");
    assert_string_equal(bs2mime_part_get_content_type(part), "text/plain");
    assert_string_equal(g_hash_table_lookup(settings, "fallback"), DF04_15);
    assert_ptr_equal(bs2mime_warning_get_hint(warning), bs2mime_part_get_hint(part));
    assert_string_equal(*bs2mime_warning_get_causes(warning), "undefined-byte");
    assert_string_equal(bs2mime_warning_get_part(warning), "1");
    assert_true(g_str_has_prefix(bs2mime_warning_get_text(warning), "byte 0x43"));
    assert_null(bs2mime_report_get_warning(report, 1));
}

/* GMime gives the only part of an enclosed message a path, and then cannot jump to it. */
static void each_path_is_gmimes_own(void **state G_GNUC_UNUSED)
{
    guint jumps = 0, nested = 0;

    for (guint32 seed = 0; seed < 300; seed++) {
        g_auto(Sample) sample = sample_generate(seed, TRUE);
        g_autoptr(Bs2mimeReport) report = NULL;
        autounref GMimeMessage *message = parse(bytes_of(sample.message), "", &report);

        for (Bs2mimePart *const *part = bs2mime_report_get_parts(report); *part; part++) {
            const char *path = bs2mime_part_get_path(*part);
            GMimeObject *object = bs2mime_part_find(*part, message);
            GMimePartIter *iter = g_mime_part_iter_new(GMIME_OBJECT(message));

            while (g_mime_part_iter_is_valid(iter) && g_mime_part_iter_get_current(iter) != object)
                g_mime_part_iter_next(iter);

            g_autofree char *own = g_mime_part_iter_get_path(iter);
            assert_int_equal(g_strcmp0(path, own), 0);
            if (path && bs2mime_part_get_action(*part) == BS2MIME_PART_CONVERT)
                assert_string_equal(g_mime_object_get_content_type_parameter(object, "charset"),
                                    "utf-8");
            if (path && g_mime_part_iter_jump_to(iter, path)) {
                assert_ptr_equal(g_mime_part_iter_get_current(iter), object);
                jumps++, nested += strchr(path, '.') != NULL;
            }
            g_mime_part_iter_free(iter);
        }
    }
    assert_true(jumps > 200 && nested > 50);
}

static void a_part_gives_its_original_and_reads_it_otherwise(void **state G_GNUC_UNUSED)
{
    g_autoptr(Bs2mimePart) part = first_part(B(MESSAGE), "originals=true");
    g_autoptr(Bs2mimePart) unkept = first_part(B(MESSAGE), "");
    g_autoptr(Bs2mimeOptions) german = drive_options("from=EDF03DRV"),
                              cards = drive_options("from=" IRV " records=fixed:4");
    g_autoptr(GError) error = NULL, misfit = NULL;

    assert_stream(bs2mime_part_get_original(part, NULL), B(HI));
    assert_stream(bs2mime_part_try_reading(part, bs2mime_part_get_reading(part), NULL, NULL),
                  B("Hi [1]\n"));
    assert_stream(bs2mime_part_try_reading(part, NULL, german, NULL), B("Hi Ä1Ü\n"));
    assert_null(bs2mime_part_try_reading(part, NULL, cards, &misfit));
    assert_non_null(strstr(misfit->message, "cut off"));
    assert_null(bs2mime_part_get_original(unkept, &error));
    assert_non_null(strstr(error->message, "\"originals\""));
}

static void a_reading_is_tried_without_the_line_ends_of_transport(void **state G_GNUC_UNUSED)
{
    g_autoptr(Bs2mimePart) part = first_part(
        B("Content-Type: text/plain; charset=" IRV "\n\n" HI "\r\n" HI "\r\n"), "originals=true");

    assert_stream(bs2mime_part_try_reading(part, bs2mime_part_get_reading(part), NULL, NULL),
                  B("Hi [1]\nHi [1]\n"));
}

static void a_programs_own_parser_gives_originals_too(void **state G_GNUC_UNUSED)
{
    g_autoptr(Bs2mimeOptions) options = drive_options("originals=true");
    autounref GMimeParser *parser = drive_parser(MESSAGE, strlen(MESSAGE));
    g_autoptr(Bs2mimeReport) report = NULL;

    bs2mime_options_set_report_func(options, keep_report, &report, NULL);
    g_object_unref(bs2mime_parse_message(parser, options, NULL));
    assert_stream(bs2mime_part_get_original(*bs2mime_report_get_parts(report), NULL), B(HI));
}

static void the_edits_turn_the_input_into_the_output(void **state G_GNUC_UNUSED)
{
    guint all = 0;

    for (guint32 seed = 0; seed < 300; seed++) {
        g_auto(Sample) sample = sample_generate(seed, TRUE);
        const GString *old = sample.message;
        g_autoptr(Bs2mimeOptions) options = drive_options("edits=true format=message");
        autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer(old->str, old->len);
        autounref GMimeStream *out = g_mime_stream_mem_new();
        g_autoptr(Bs2mimeReport) report = NULL;
        guint count;

        bs2mime_options_set_report_func(options, keep_report, &report, NULL);
        assert_true(bs2mime_convert_stream(seed % 2 ? BS2MIME_ACTION_DECODE : BS2MIME_ACTION_ENCODE,
                                           in, out, options, NULL));

        const Bs2mimeEdit *edits = bs2mime_report_get_edits(report, &count);
        g_autoptr(GString) new = stream_contents(out),
                           edited = g_string_new_len(old->str, (gssize)old->len);

        all += count;
        while (count-- > 0) {
            Bs2mimeEdit edit = edits[count];

            g_string_erase(edited, edit.offset, edit.size);
            g_string_insert_len(edited, edit.offset, new->str + edit.new_offset,
                                edit.new_size < 0 ? (gssize) new->len - edit.new_offset
                                                  : edit.new_size);
        }
        assert_bytes(edited, bytes_of(new));
    }
    assert_true(all > 300);
}

static void options_are_read_back(void **state G_GNUC_UNUSED)
{
    static const char *const wanted[][2] = {
        {"from", "EDF041"},   {"on-error", "fail"}, {"detect", "false"},
        {"max-size", "2048"}, {"max-depth", "100"}, {"expect", "EDF03DRV"},
        {"to", NULL},         {"jobs", NULL},       {"nonsense", NULL}};
    g_autoptr(Bs2mimeOptions) given = drive_options(
        "from=EDF03 expect=EDF03 on-error=FAIL max-size=2K from=EDF041 expect=EDF03DRV");

    assert_false(bs2mime_options_set(given, "from", "nonsense", NULL));

    g_autoptr(Bs2mimeOptions) options = bs2mime_options_copy(given);
    g_auto(GStrv) all = bs2mime_options_get_all(options);
    g_autofree char *joined = g_strjoinv(" ", all);

    assert_string_equal(joined,
                        "expect=EDF03 on-error=FAIL max-size=2K from=EDF041 expect=EDF03DRV");
    EACH (row, wanted) {
        g_autofree char *value = bs2mime_options_get(options, (*row)[0]);

        assert_int_equal(g_strcmp0(value, (*row)[1]), 0);
    }
}

typedef struct {
    char *path;
    GString *seen;
    GCancellable *cancellable;
} Scene;

static int set_up(void **state)
{
    *state =
        g_memdup2(&(Scene){g_dir_make_tmp(NULL, NULL), g_string_new(NULL), g_cancellable_new()},
                  sizeof(Scene));
    return 0;
}

static int tear_down(void **state)
{
    g_autofree Scene *scene = *state;
    g_autofree char *path = scene->path;

    g_string_free(scene->seen, TRUE);
    g_object_unref(scene->cancellable);
    return !g_spawn_sync(NULL, (char *[]){"rm", "-r", path, NULL}, NULL, G_SPAWN_SEARCH_PATH, NULL,
                         NULL, NULL, NULL, NULL, NULL);
}

static char *save(const Scene *scene, const char *name, const char *text)
{
    char *path = g_build_filename(scene->path, name, NULL);
    g_autofree char *parent = g_path_get_dirname(path);

    g_mkdir_with_parents(parent, 0700);
    assert_true(g_file_set_contents(path, text, -1, NULL));
    return path;
}

static gboolean note_message(GMimeMessage *message, const Bs2mimeReport *report, gpointer data)
{
    Scene *scene = data;
    g_autofree char *place = bs2mime_report_get_place(report);
    g_autofree char *text =
        message ? g_mime_text_part_get_text(GMIME_TEXT_PART(message->mime_part)) : NULL;
    const Bs2mimeWarning *warning = bs2mime_report_get_warning(report, 0);

    g_string_append_printf(scene->seen, "%s=%s|", place + strlen(scene->path) + 1,
                           text      ? text
                           : warning ? *bs2mime_warning_get_causes(warning)
                                     : "");
    return TRUE;
}

static void a_walk_gives_each_message_of_each_container(void **state)
{
    Scene *scene = *state;
    g_autoptr(GString) hostile = g_string_new(SEPARATOR MESSAGE "\n" SEPARATOR "To: ");
    g_autofree char *emlx = g_strdup_printf("%zu\n" MESSAGE "<?xml?>\n", strlen(MESSAGE));
    g_autofree char *packed =
        save(scene, "d", SEPARATOR MESSAGE "\n" SEPARATOR "To: a\n\nplain\n\n");

    for (int i = 0; i < 200000; i++)
        g_string_append(hostile, "a:");
    g_free(save(scene, "a", g_string_append(hostile, "\n\n\n" SEPARATOR MESSAGE)->str));
    g_free(save(scene, "b.emlx", emlx));
    g_free(save(scene, "c/cur/1:2,", MESSAGE));
    g_free(save(scene, "e", "notes\n"));
    assert_true(g_spawn_sync(NULL, (char *[]){"gzip", packed, NULL}, NULL, G_SPAWN_SEARCH_PATH,
                             NULL, NULL, NULL, NULL, NULL, NULL));

    assert_true(bs2mime_foreach_message(scene->path, NULL, note_message, scene, NULL));
    assert_string_equal(scene->seen->str, "a: message 1=Hi [1]\n|a: message 2=limit|a: message "
                                          "3=Hi [1]\n|b.emlx=Hi [1]\n|c/cur/1:2,=Hi [1]\n|"
                                          "d.gz: message 1=Hi [1]\n|d.gz: message 2=plain\n|e=|");
}

static void a_walk_takes_the_quotes_off_an_mboxrd(void **state)
{
    Scene *scene = *state;
    g_autofree char *path = save(scene, "box", SEPARATOR "To: a\n\n>From here\n>>From there\n\n");
    g_autoptr(Bs2mimeOptions) options = drive_options("format=mboxrd");

    assert_true(bs2mime_foreach_message(path, options, note_message, scene, NULL));
    assert_string_equal(scene->seen->str, "box: message 1=From here\n>From there\n|");
}

static gboolean stop(GMimeMessage *message G_GNUC_UNUSED, const Bs2mimeReport *report G_GNUC_UNUSED,
                     gpointer calls)
{
    ++*(int *)calls;
    return FALSE;
}

static void a_walk_stops_when_it_is_told_to(void **state)
{
    Scene *scene = *state;
    g_autoptr(GError) error = NULL;
    int calls = 0;

    g_free(save(scene, "a", SEPARATOR MESSAGE "\n" SEPARATOR MESSAGE));
    g_free(save(scene, "b", MESSAGE));
    assert_false(bs2mime_foreach_message(scene->path, NULL, stop, &calls, &error));
    assert_true(calls == 1 && g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_STOPPED));
}

static gboolean cancel(const Bs2mimeReport *report G_GNUC_UNUSED, gpointer cancellable)
{
    g_cancellable_cancel(cancellable);
    return TRUE;
}

static void assert_cancelled(gboolean is_done, GError **error)
{
    assert_true(!is_done && g_error_matches(*error, G_IO_ERROR, G_IO_ERROR_CANCELLED));
    g_clear_error(error);
}

static void a_cancelled_conversion_leaves_the_mailbox_as_it_was(void **state)
{
    Scene *scene = *state;
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_new();
    g_autofree char *after = NULL;
    GError *error = NULL;

    for (int i = 0; i < 20000; i++)
        g_string_append(scene->seen, SEPARATOR MESSAGE "\n");

    g_autofree char *path = save(scene, "box", scene->seen->str);
    bs2mime_options_set_report_func(options, cancel, scene->cancellable, NULL);
    bs2mime_options_set_cancellable(options, scene->cancellable);
    assert_cancelled(bs2mime_convert_file(BS2MIME_ACTION_DECODE, path, path, options, &error),
                     &error);
    assert_true(g_file_get_contents(path, &after, NULL, NULL) &&
                strcmp(after, scene->seen->str) == 0);

    g_autoptr(GDir) listing = g_dir_open(scene->path, 0, NULL);
    assert_true(g_dir_read_name(listing) && !g_dir_read_name(listing));

    /* Nothing of it stays with the thread. */
    assert_true(bs2mime_convert_file(BS2MIME_ACTION_INSPECT, path, NULL, NULL, NULL));
}

static void each_long_call_can_be_cancelled(void **state)
{
    Scene *scene = *state;
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_new();
    g_autofree char *path = save(scene, "message", MESSAGE);
    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer(MESSAGE, strlen(MESSAGE));
    autounref GMimeParser *parser = drive_parser(MESSAGE, strlen(MESSAGE));
    autounref GMimeMessage *message = g_mime_message_new(TRUE);
    GError *error = NULL;

    bs2mime_options_set_cancellable(options, scene->cancellable);
    g_cancellable_cancel(scene->cancellable);
    assert_cancelled(bs2mime_recognise(in, options, &error) != NULL, &error);
    assert_cancelled(bs2mime_parse_stream(in, options, &error) != NULL, &error);
    assert_cancelled(bs2mime_parse_message(parser, options, &error) != NULL, &error);
    assert_cancelled(bs2mime_write_message(message, in, options, &error), &error);
    assert_cancelled(bs2mime_convert_stream(BS2MIME_ACTION_TEXT, in, NULL, options, &error),
                     &error);
    assert_cancelled(
        bs2mime_convert_files(BS2MIME_ACTION_DECODE, (const char *[]){path, NULL}, options, &error),
        &error);
    assert_cancelled(bs2mime_foreach_message(path, options, note_message, scene, &error), &error);
}

/* The report comes before the writing, all of which is from memory. */
static void one_large_message_can_be_cancelled_halfway(void **state)
{
    Scene *scene = *state;
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_new();
    GError *error = NULL;

    g_string_append(scene->seen, "Content-Type: text/plain; charset=" IRV "\n\n");
    for (int i = 0; i < 300000; i++)
        g_string_append(scene->seen, HI);

    autounref GMimeStream *in =
        g_mime_stream_mem_new_with_buffer(scene->seen->str, scene->seen->len);
    autounref GMimeStream *out = g_mime_stream_null_new();

    bs2mime_options_set_report_func(options, cancel, scene->cancellable, NULL);
    bs2mime_options_set_cancellable(options, scene->cancellable);
    assert_cancelled(bs2mime_convert_stream(BS2MIME_ACTION_DECODE, in, out, options, &error),
                     &error);
}

#define IN_SCENE(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_report_names_its_message_its_time_and_the_version),
        cmocka_unit_test(a_message_id_in_the_obsolete_syntax_is_as_gmime_has_it),
        cmocka_unit_test(a_kept_part_has_its_cause_and_its_hint_as_settings),
        cmocka_unit_test(each_path_is_gmimes_own),
        cmocka_unit_test(a_part_gives_its_original_and_reads_it_otherwise),
        cmocka_unit_test(a_reading_is_tried_without_the_line_ends_of_transport),
        cmocka_unit_test(a_programs_own_parser_gives_originals_too),
        cmocka_unit_test(the_edits_turn_the_input_into_the_output),
        cmocka_unit_test(options_are_read_back),
        IN_SCENE(a_walk_gives_each_message_of_each_container),
        IN_SCENE(a_walk_takes_the_quotes_off_an_mboxrd),
        IN_SCENE(a_walk_stops_when_it_is_told_to),
        IN_SCENE(a_cancelled_conversion_leaves_the_mailbox_as_it_was),
        IN_SCENE(each_long_call_can_be_cancelled),
        IN_SCENE(one_large_message_can_be_cancelled_halfway),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
