/* Any bytes as a field's value, and any EBCDIC text in a word and in a parameter. */
#include "charset/builtin.h"
#include "mime/field/header.h"
#include "mime/field/params.h"
#include "tests/fuzz/fuzz.h"

static guint count_fields(const GString *message)
{
    g_auto(Header) header = {0};

    header_init(&header, "\n");
    header_parse(&header, message->str, message->len);
    return header.fields->len;
}

static void check_any_value(const char *name, const guint8 *data, gsize size)
{
    g_autoptr(GString) message = g_string_new(name);

    for (gsize i = 0; i < size; i++)
        if (data[i] == '\n')
            g_string_append(message, "\n x");
        else
            g_string_append_c(message, (char)data[i]);
    g_string_append(message, "\nX-Last: 1\n");

    g_auto(Result) once =
        drive_stream(BS2MIME_ACTION_DECODE, "no-trace=true", message->str, message->len, 0);
    g_auto(Result) twice = drive_stream(BS2MIME_ACTION_DECODE, "", once.out->str, once.out->len, 0);
    g_assert_true(once.converted || count_fields(once.out) == 2);
    g_assert_true(!memmem(once.out->str, once.out->len, "\n\n", 2));
    assert_same(twice.out, once.out->str, once.out->len);
}

static void check_any_text(const guint8 *data, gsize size)
{
    const Charset *charset = builtin_find("EDF041");
    g_autofree char *digits = g_base64_encode(data, size);
    g_autofree char *escaped = g_uri_escape_bytes(data, size, NULL);
    g_autofree char *message =
        g_strdup_printf("Subject: =?EDF041?B?%s?=\nContent-Disposition: inline; name*=EDF041''%s\n",
                        digits, escaped);
    g_auto(Result) result = drive_stream(BS2MIME_ACTION_DECODE, "", message, strlen(message), 0);
    g_autoptr(GString) text = g_string_new(NULL);
    g_auto(GStrv) lines = g_strsplit(result.out->str, "\n", -1);
    g_auto(Header) header = {0};

    if (result.warnings > 0)
        return;
    for (gsize i = 0; i < size; i++)
        g_string_append_unichar(text, charset->to_unicode[data[i]]);
    for (char **line = lines; *line; line++)
        g_assert_true(strlen(*line) <= HEADER_WIDTH && g_str_is_ascii(*line));

    header_init(&header, "\n");
    header_parse(&header, result.out->str, result.out->len);
    g_assert_true(header.fields->len == 2);

    g_auto(Params) params = params_parse(header_at(&header, 1));
    g_autofree char *value = field_dup_value(header_at(&header, 0));
    g_autofree char *unfolded = g_mime_utils_header_unfold(value);
    g_autofree char *subject = g_mime_utils_header_decode_text(NULL, unfolded);
    assert_same(params_find(&params, "name", NULL)->value, text->str, text->len);
    if (strlen(text->str) == text->len && size > 0)
        g_assert_cmpstr(subject, ==, text->str);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {
        "Subject:", "To: ", "Content-Disposition: ", "Content-Type: ", NULL};
    const char *name = names[take_choice(&data, &size, G_N_ELEMENTS(names))];

    g_mime_init();
    if (name)
        check_any_value(name, data, size);
    else
        check_any_text(data, size);
    return 0;
}
