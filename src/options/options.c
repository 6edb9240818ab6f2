#include "options/options.h"

#include <fnmatch.h>

#include "charset/builtin.h"
#include "charset/system.h"
#include "io/error.h"

struct Listener {
    Bs2mimeReportFunc func;
    gpointer user_data;
    GDestroyNotify destroy;
};

static const Bs2mimeOptions defaults = {.max = {.depth = 100,
                                                .parts = 10000,
                                                .header_size = 1 << 20,
                                                .size = (guint64)4 << 30,
                                                .unpacked = 64 << 20,
                                                .members = 1000,
                                                .archive_depth = 3}};

G_DEFINE_BOXED_TYPE(Bs2mimeOptions, bs2mime_options, bs2mime_options_copy, bs2mime_options_free)

const Bs2mimeOptions *options_resolve(const Bs2mimeOptions *options)
{
    static gsize is_ready;

    /* GMime counts these calls, so the program's own g_mime_shutdown() leaves it usable. */
    if (g_once_init_enter(&is_ready)) {
        g_mime_init();
        g_once_init_leave(&is_ready, 1);
    }
    return options ? options : &defaults;
}

Bs2mimeOptions *bs2mime_options_new(void)
{
    return bs2mime_options_copy(&defaults);
}

/* A list is never changed once it is made, so copies of the options share it. */
#define LISTS_OF(options)                                                                          \
    {                                                                                              \
        (options)->attachments, (options)->tables, (options)->expect, (options)->read_as,          \
            (options)->given, (options)->recipients, (options)->members                            \
    }

#define STRINGS_OF(options)                                                                        \
    {                                                                                              \
        (options)->backup_dir, (options)->client, (options)->sender                                \
    }

Bs2mimeOptions *bs2mime_options_copy(const Bs2mimeOptions *options)
{
    Bs2mimeOptions *copy = g_new(Bs2mimeOptions, 1);

    *copy = options ? *options : defaults;

    GPtrArray *lists[] = LISTS_OF(copy);
    for (gsize i = 0; i < G_N_ELEMENTS(lists); i++)
        if (lists[i])
            g_ptr_array_ref(lists[i]);

    GRefString *strings[] = STRINGS_OF(copy);
    for (gsize i = 0; i < G_N_ELEMENTS(strings); i++)
        if (strings[i])
            g_ref_string_acquire(strings[i]);
    if (copy->rules)
        bs2mime_rules_ref(copy->rules);
    if (copy->cancellable)
        g_object_ref(copy->cancellable);
    if (copy->listener)
        g_atomic_rc_box_acquire(copy->listener);
    return copy;
}

static void listener_clear(gpointer data)
{
    Listener *listener = data;

    if (listener->destroy)
        listener->destroy(listener->user_data);
}

static void listener_unref(Listener *listener)
{
    g_atomic_rc_box_release_full(listener, listener_clear);
}

void bs2mime_options_free(Bs2mimeOptions *options)
{
    if (!options)
        return;

    GPtrArray *lists[] = LISTS_OF(options);
    for (gsize i = 0; i < G_N_ELEMENTS(lists); i++)
        g_clear_pointer(&lists[i], g_ptr_array_unref);

    GRefString *strings[] = STRINGS_OF(options);
    for (gsize i = 0; i < G_N_ELEMENTS(strings); i++)
        g_clear_pointer(&strings[i], g_ref_string_release);
    bs2mime_rules_unref(options->rules);
    g_clear_object(&options->cancellable);
    g_clear_pointer(&options->listener, listener_unref);
    g_free(options);
}

void bs2mime_options_set_report_func(Bs2mimeOptions *options, Bs2mimeReportFunc func,
                                     gpointer user_data, GDestroyNotify destroy)
{
    g_return_if_fail(options != NULL);

    g_clear_pointer(&options->listener, listener_unref);
    options->listener = g_atomic_rc_box_new(Listener);
    *options->listener = (Listener){func, user_data, destroy};
}

void bs2mime_options_set_cancellable(Bs2mimeOptions *options, GCancellable *cancellable)
{
    g_return_if_fail(options != NULL && (!cancellable || G_IS_CANCELLABLE(cancellable)));

    g_set_object(&options->cancellable, cancellable);
}

void bs2mime_options_set_rules(Bs2mimeOptions *options, const Bs2mimeRules *rules)
{
    g_return_if_fail(options != NULL);

    g_autoptr(Bs2mimeRules) old G_GNUC_UNUSED = options->rules;
    options->rules = rules ? bs2mime_rules_ref(rules) : NULL;
}

const Bs2mimeRules *bs2mime_options_get_rules(const Bs2mimeOptions *options)
{
    return options ? options->rules : NULL;
}

void options_set_string(GRefString **member, const char *text)
{
    g_autoptr(GRefString) old G_GNUC_UNUSED = *member;

    *member = text ? g_ref_string_new(text) : NULL;
}

void bs2mime_options_set_envelope(Bs2mimeOptions *options, const char *client, const char *sender,
                                  const char *const *recipients)
{
    g_return_if_fail(options != NULL);

    options_set_string(&options->client, client);
    options_set_string(&options->sender, sender);
    g_clear_pointer(&options->recipients, g_ptr_array_unref);
    if (recipients && *recipients)
        options->recipients = g_ptr_array_new_with_free_func(g_atomic_rc_box_release);
    for (; recipients && *recipients; recipients++)
        g_ptr_array_add(options->recipients,
                        g_atomic_rc_box_dup(strlen(*recipients) + 1, (char *)*recipients));
}

gboolean options_globs_match(const GPtrArray *globs, const char *text)
{
    g_autofree char *folded = globs && text ? g_utf8_casefold(text, -1) : NULL;

    for (guint i = 0; folded && i < globs->len; i++)
        if (fnmatch(globs->pdata[i], folded, 0) == 0)
            return TRUE;
    return FALSE;
}

Watch options_watch(const Bs2mimeOptions *options)
{
    return interrupt_watch_cancellable(options ? options->cancellable : NULL);
}

gboolean options_report(const Bs2mimeOptions *options, const Bs2mimeReport *report, GError **error)
{
    const Listener *listener = options->listener;

    return !listener || !listener->func || listener->func(report, listener->user_data) ||
           fail(error, BS2MIME_ERROR_STOPPED,
                "stopped, since the report function did not return TRUE");
}

const Charset *options_find_charset(const Bs2mimeOptions *options, const char *label)
{
    for (guint i = options->tables ? options->tables->len : 0; i > 0; i--) {
        const Charset *table = options->tables->pdata[i - 1];
        if (charset_names_match(table->name, label))
            return table;
    }

    const Charset *builtin = builtin_find(label);
    if (!builtin)
        return system_find(label);
    /* A site's table that has a built-in name has that name's aliases too. */
    return charset_names_match(builtin->name, label) || !options->tables
               ? builtin
               : options_find_charset(options, builtin->name);
}

const Charset *options_read_as(const Bs2mimeOptions *options, const char *label)
{
    const Charset *own = options->read_as && label ? options_find_charset(options, label) : NULL;

    for (guint i = options->read_as && label ? options->read_as->len : 0; i > 0; i--) {
        const ReadAs *rule = options->read_as->pdata[i - 1];

        if (charset_names_match(rule->label, label) ||
            (own && own == options_find_charset(options, rule->label)))
            return rule->charset;
    }
    return NULL;
}

const Charset *options_find_label(const Bs2mimeOptions *options, const char *label)
{
    const Charset *charset = options_read_as(options, label);

    return charset ? charset : options_find_charset(options, label);
}

gboolean options_parse_charset(const Bs2mimeOptions *options, const char *name,
                               const Charset **charset, GError **error)
{
    *charset = options_find_charset(options, name);
    return *charset || charset_names_match(name, "utf-8") ||
           fail(error, BS2MIME_ERROR_OPTION, "\"%s\" is neither utf-8 nor a known EBCDIC charset",
                name);
}

const Charset *options_or_default(const Bs2mimeOptions *options, CharsetChoice choice)
{
    return choice.charset ? choice.charset : options_find_charset(options, DEFAULT_CHARSET);
}

FaultPolicy options_policy(const Bs2mimeOptions *options)
{
    if (options->on_error == ON_ERROR_REPLACE)
        return FAULT_REPLACE;
    return options->on_error == ON_ERROR_TRANSLIT ? FAULT_TRANSLIT : FAULT_STOP;
}
