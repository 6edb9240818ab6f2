#include "report/reading.h"

#include "io/error.h"

Bs2mimeReading *reading_new(Reading how, guint8 line_end, Bs2mimeCertainty certainty,
                            const Bs2mimeOptions *options)
{
    Bs2mimeReading *reading = g_atomic_rc_box_new0(Bs2mimeReading);

    reading->how = how;
    reading->certainty = certainty;
    reading->tables = options->tables ? g_ptr_array_ref(options->tables) : NULL;
    reading->records = records_name(how.records);
    line_end = how.newline.byte ? how.newline.byte : line_end;
    if (line_end && records_are_lines(how.records))
        g_snprintf(reading->newline, sizeof reading->newline, "%s%02x",
                   how.newline.with_cr ? "0d" : "", line_end);
    return reading;
}

gboolean reading_is_plainly(const Bs2mimeReading *reading, Reading how)
{
    const Reading *own = &reading->how;

    return reading->certainty == BS2MIME_CERTAINTY_TOLD && !reading->findings &&
           !*reading->newline && !how.newline.byte && own->charset == how.charset &&
           !records_need_reader(how.records) && !records_need_reader(own->records);
}

gboolean reading_check(const Bs2mimeReading *reading, GError **error)
{
    return reading->how.charset || fail(error, BS2MIME_ERROR_DATA,
                                        "the reading has no charset, since that is in doubt (take "
                                        "one of its rivals, or name a charset in the options)");
}

void reading_add_rival(Bs2mimeReading *reading, Bs2mimeReading *rival)
{
    if (!reading->rivals)
        reading->rivals =
            g_ptr_array_new_null_terminated(1, (GDestroyNotify)bs2mime_reading_unref, TRUE);
    g_ptr_array_add(reading->rivals, rival);
}

void words_add(GPtrArray **list, const char *word)
{
    if (!*list)
        *list = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    g_ptr_array_add(*list, g_strdup(word));
}

const char *const *words_of(const GPtrArray *list)
{
    static const char *const none[] = {NULL};

    return list ? (const char *const *)list->pdata : none;
}

static void reading_clear(gpointer data)
{
    Bs2mimeReading *reading = data;
    GPtrArray *lists[] = {reading->tables, reading->candidates, reading->also_fit,
                          reading->findings, reading->rivals};

    for (gsize i = 0; i < G_N_ELEMENTS(lists); i++)
        g_clear_pointer(&lists[i], g_ptr_array_unref);
    g_free(reading->records);
}

Bs2mimeReading *bs2mime_reading_ref(const Bs2mimeReading *reading)
{
    return g_atomic_rc_box_acquire((Bs2mimeReading *)reading);
}

void bs2mime_reading_unref(Bs2mimeReading *reading)
{
    if (reading)
        g_atomic_rc_box_release_full(reading, reading_clear);
}

G_DEFINE_BOXED_TYPE(Bs2mimeReading, bs2mime_reading, bs2mime_reading_ref, bs2mime_reading_unref)

const char *bs2mime_reading_get_charset(const Bs2mimeReading *reading)
{
    return reading->how.charset ? reading->how.charset->name : NULL;
}

const char *bs2mime_reading_get_records(const Bs2mimeReading *reading)
{
    return reading->records;
}

const char *bs2mime_reading_get_print_control(const Bs2mimeReading *reading)
{
    return print_control_name(MAX(reading->how.records.print, PRINT_NONE));
}

const char *bs2mime_reading_get_newline(const Bs2mimeReading *reading)
{
    return *reading->newline ? reading->newline : NULL;
}

guint bs2mime_reading_get_key_length(const Bs2mimeReading *reading)
{
    return (guint)reading->how.records.key_length;
}

Bs2mimeCertainty bs2mime_reading_get_certainty(const Bs2mimeReading *reading)
{
    return reading->certainty;
}

Bs2mimeReading *const *bs2mime_reading_get_rivals(const Bs2mimeReading *reading)
{
    static Bs2mimeReading *const none[] = {NULL};

    return reading->rivals ? (Bs2mimeReading *const *)reading->rivals->pdata : none;
}

const char *const *bs2mime_reading_get_findings(const Bs2mimeReading *reading)
{
    return words_of(reading->findings);
}

const char *const *bs2mime_reading_get_also_fit(const Bs2mimeReading *reading)
{
    return words_of(reading->also_fit);
}

char *reading_describe(const Bs2mimeReading *reading)
{
    GString *text = g_string_new(bs2mime_reading_get_charset(reading));

    if (!records_are_lines(reading->how.records))
        g_string_append_printf(text, " in %s records", reading->records);
    if (reading->how.records.print > PRINT_NONE)
        g_string_append_printf(text, " with %s print control",
                               bs2mime_reading_get_print_control(reading));
    if (reading->how.records.key_length > 0)
        g_string_append_printf(text, " without its keys of %u bytes",
                               bs2mime_reading_get_key_length(reading));
    return g_string_free(text, FALSE);
}
