#include "options/hint.h"

#include "io/error.h"
#include "options/settings.h"

#define ROUNDS_MAX 4 /* in which a hint may gain settings */

Hint *hint_set(Hint *hint, const char *name, const char *value)
{
    guint i = 0;

    hint = hint ? hint : g_atomic_rc_box_new0(Hint);
    while (i < hint->count && strcmp(hint->settings[i].name, name) != 0)
        i++;
    g_assert(i < HINT_SETTINGS_MAX);
    g_free(hint->settings[i].value);
    hint->settings[i].name = name;
    hint->settings[i].value = g_strdup(value);
    hint->count = MAX(hint->count, i + 1);
    return hint;
}

Hint *hint_untried(const char *name, const char *value)
{
    Hint *hint = name ? hint_set(NULL, name, value) : NULL;

    if (hint)
        hint->is_untried = TRUE;
    return hint;
}

Hint *hint_to_run(const char *command)
{
    Hint hint = {.command = command, .is_untried = TRUE};

    return command ? g_atomic_rc_box_dup(sizeof hint, &hint) : NULL;
}

Hint *hint_if(Hint *hint, const char *condition)
{
    if (hint)
        hint->condition = condition;
    return hint;
}

Hint *hint_or(Hint *hint, Hint *other)
{
    if (hint)
        hint->next = hint_or(hint->next, other);
    return hint ? hint : other;
}

static void hint_clear(gpointer data)
{
    Hint *hint = data;

    for (guint i = 0; i < hint->count; i++)
        g_free(hint->settings[i].value);
    g_free(hint->rule);
    g_free(hint->target);
    bs2mime_hint_unref(hint->next);
}

Hint *bs2mime_hint_ref(const Hint *hint)
{
    return hint ? g_atomic_rc_box_acquire((Hint *)hint) : NULL;
}

void bs2mime_hint_unref(Hint *hint)
{
    if (hint)
        g_atomic_rc_box_release_full(hint, hint_clear);
}

G_DEFINE_BOXED_TYPE(Bs2mimeHint, bs2mime_hint, bs2mime_hint_ref, bs2mime_hint_unref)

GHashTable *bs2mime_hint_get_settings(const Hint *hint)
{
    GHashTable *settings = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);

    for (guint i = 0; i < hint->count; i++)
        g_hash_table_insert(settings, (char *)hint->settings[i].name,
                            g_strdup(hint->settings[i].value));
    return settings;
}

const char *bs2mime_hint_get_command(const Hint *hint)
{
    return hint->command;
}

const char *bs2mime_hint_get_rule(const Hint *hint)
{
    return hint->rule;
}

const Hint *bs2mime_hint_get_next(const Hint *hint)
{
    return hint->next;
}

/* `more` may be NULL. */
static Hint *join(const Hint *hint, const Hint *more)
{
    Hint *both = NULL;

    for (guint i = 0; i < hint->count; i++)
        both = hint_set(both, hint->settings[i].name, hint->settings[i].value);
    for (guint i = 0; more && i < more->count; i++)
        both = hint_set(both, more->settings[i].name, more->settings[i].value);
    if (both)
        both->is_for_part = hint->is_for_part;
    return hint_if(both, hint->condition);
}

Bs2mimeOptions *hint_follow(const Hint *hint, const Bs2mimeOptions *options)
{
    g_autoptr(Bs2mimeOptions) changed = bs2mime_options_copy(options);

    if (hint->is_for_part)
        g_clear_pointer(&changed->expect, g_ptr_array_unref);
    for (guint i = 0; i < hint->count; i++)
        if (!bs2mime_options_set(changed, hint->settings[i].name, hint->settings[i].value, NULL))
            return NULL;
    return g_steal_pointer(&changed);
}

/* Returns the fullest form of the hint that works; NULL for none. */
static Hint *complete(const Hint *hint, const Bs2mimeOptions *options, TryFunc try,
                      gpointer context, int round)
{
    g_autoptr(Bs2mimeOptions) changed = hint_follow(hint, options);
    g_autoptr(Bs2mimeHint) more = NULL;

    if (!changed)
        return NULL;

    gboolean works = try(context, changed, &more);
    Hint *fuller = NULL;

    for (const Hint *needed = more; needed && !fuller && round < ROUNDS_MAX;
         needed = needed->next) {
        g_autoptr(Bs2mimeHint) longer =
            needed->condition || needed->is_untried ? NULL : join(hint, needed);

        if (longer && longer->count > hint->count)
            fuller = complete(longer, options, try, context, round + 1);
    }
    return fuller || !works ? fuller : join(hint, NULL);
}

Hint *hint_prove(Hint *hint, const Bs2mimeOptions *options, TryFunc try, gpointer context)
{
    Hint *proved = NULL;

    while (hint && (proved || !hint->is_untried)) {
        g_autoptr(Bs2mimeHint) first = hint;

        hint = g_steal_pointer(&first->next);
        if (!first->is_untried)
            proved = hint_or(proved, complete(first, options, try, context, 0));
    }
    return proved ? proved : hint;
}

char *setting_word(Wording wording, const char *name, const char *value)
{
    if (wording != WORDING_COMMAND)
        return g_strjoin(" = ", name, value, NULL);

    if (strcmp(name, "output") == 0)
        return g_strjoin(" ", "-o", value, NULL);

    g_autofree char *option = g_strconcat("--", name, NULL);
    return g_strjoin(setting_takes_name(name) ? " " : "=", option,
                     g_strcmp0(value, "true") == 0 ? NULL : value, NULL);
}

char *hint_word(const Hint *hint, Wording wording, const char *problem)
{
    GString *text = g_string_new(problem);

    for (const Hint *way = hint; way; way = way->next) {
        g_string_append(text, way == hint ? " (try " : ", or ");
        g_string_append(text, way->command ? way->command : "");
        if (way->target)
            g_string_append_printf(text, "a part rule with %s and ", way->target);
        for (guint i = 0; i < way->count; i++) {
            Wording own = way->target ? WORDING_RULES : wording;
            g_autofree char *word =
                setting_word(own, way->settings[i].name, way->settings[i].value);

            g_string_append(text, i == 0 ? "" : own == WORDING_COMMAND ? " " : " and ");
            g_string_append(text, word);
        }
        if (way->condition && *way->condition)
            g_string_append_printf(text, " %s", way->condition);
    }
    return g_string_free(g_string_append(text, hint ? ")" : ""), FALSE);
}

gboolean fail_with_hint(GError **error, Bs2mimeError code, Hint *hint,
                        const Bs2mimeOptions *options, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *problem = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *text = hint_word(hint, options->wording, problem);
    bs2mime_hint_unref(hint);
    return fail(error, code, "%s", text);
}
