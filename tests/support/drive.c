#include "tests/support/drive.h"

GString *drive_filter(GMimeFilter *filter, const void *data, gsize size, gsize piece)
{
    GString *result = g_string_new(NULL);
    gsize at = 0, out_size, prespace;
    char *out;

    g_mime_filter_reset(filter);
    do {
        gsize length = MIN(piece, size - at);
        g_autofree char *copy =
            g_memdup2((const char *)data + at, length); /* so that ASan sees its end */

        (length == piece ? g_mime_filter_filter : g_mime_filter_complete)(
            filter, copy ? copy : (char *)"", length, 0, &out, &out_size, &prespace);
        g_string_append_len(result, out, (gssize)out_size);
        at += length == piece ? length : length + 1;
    } while (at <= size);
    return result;
}

Bs2mimeOptions *drive_options(const char *settings)
{
    Bs2mimeOptions *options = bs2mime_options_new();
    g_auto(GStrv) words = g_strsplit(settings, " ", -1);

    for (char **word = words; *word; word++) {
        g_auto(GStrv) pair = g_strsplit(*word, "=", 2);
        g_autoptr(GError) error = NULL;

        if (**word)
            bs2mime_options_set(options, pair[0], pair[1], &error);
        g_assert_no_error(error);
    }
    return options;
}

static gboolean on_report(const Bs2mimeReport *report, gpointer user_data)
{
    Result *result = user_data;
    g_autofree char *json = bs2mime_report_to_json(report);
    g_autofree char *text = bs2mime_report_to_text(report);

    g_assert_true(g_utf8_validate(json, -1, NULL) && !strpbrk(json, "\n\r\033"));
    g_assert_true(g_utf8_validate(text, -1, NULL) && !strpbrk(text, "\r\033"));
    result->messages += bs2mime_report_is_message(report) != FALSE;
    result->changed += bs2mime_report_is_changed(report) != FALSE;
    result->converted += bs2mime_report_get_converted(report);
    result->warnings += g_strv_length((char **)bs2mime_report_get_warnings(report));
    for (const char *const *warning = bs2mime_report_get_warnings(report); *warning; warning++)
        result->of_controls +=
            g_regex_match_simple("^part [0-9.]+: the text has [0-9]+ control[^;]*;[^;]*$", *warning,
                                 0, 0) != FALSE;
    return TRUE;
}

static GMimeStream *stream_in_pieces(const char *data, gsize size, gsize piece)
{
    if (piece == 0 || size == 0)
        return g_mime_stream_mem_new_with_buffer(data, size);

    GMimeStream *all = g_mime_stream_cat_new();
    for (gsize at = 0; at < size; at += piece) {
        autounref GMimeStream *one =
            g_mime_stream_mem_new_with_buffer(data + at, MIN(piece, size - at));
        g_mime_stream_cat_add_source(GMIME_STREAM_CAT(all), one);
    }
    return all;
}

GString *stream_contents(GMimeStream *memory)
{
    const GByteArray *bytes = g_mime_stream_mem_get_byte_array(GMIME_STREAM_MEM(memory));

    return g_string_new_len(bytes->len ? (const char *)bytes->data : "", bytes->len);
}

Result drive_stream(Bs2mimeAction action, const char *settings, const void *data, gsize size,
                    gsize piece)
{
    g_autoptr(Bs2mimeOptions) options = drive_options(settings);
    autounref GMimeStream *in = stream_in_pieces(data, size, piece);
    autounref GMimeStream *out = g_mime_stream_mem_new();
    g_autoptr(GError) error = NULL;
    Result result = {0};

    bs2mime_options_set_report_func(options, on_report, &result, NULL);
    bs2mime_convert_stream(action, in, out, options, &error);
    g_assert_no_error(error);
    result.out = stream_contents(out);
    return result;
}

void result_clear(Result *result)
{
    g_string_free(result->out, TRUE);
}

GMimeParser *drive_parser(const void *data, gsize size)
{
    autounref GMimeStream *stream = g_mime_stream_mem_new_with_buffer(data, size);

    return g_mime_parser_new_with_stream(stream);
}

void describe_shape(GString *shape, GMimeObject *object)
{
    if (GMIME_IS_MESSAGE(object)) {
        describe_shape(shape, g_mime_message_get_mime_part(GMIME_MESSAGE(object)));
    } else if (GMIME_IS_MULTIPART(object)) {
        g_string_append_c(shape, '(');
        for (int i = 0; i < g_mime_multipart_get_count(GMIME_MULTIPART(object)); i++)
            describe_shape(shape, g_mime_multipart_get_part(GMIME_MULTIPART(object), i));
        g_string_append_c(shape, ')');
    } else if (GMIME_IS_MESSAGE_PART(object)) {
        describe_shape(g_string_append_c(shape, '['),
                       (GMimeObject *)GMIME_MESSAGE_PART(object)->message);
        g_string_append_c(shape, ']');
    } else if (object) {
        g_string_append_c(shape, '.');
    }
}
