#include "cli/charset-names.h"

#include <string.h>

#include "cli/spelling.h"

/* Of iconv's charsets, those that people ask for; each with its aliases. */
static const char *const others[][3] = {{"utf-8"},       {"ISO-8859-1", "latin1"},
                                        {"ISO-8859-15"}, {"windows-1252"},
                                        {"IBM037"},      {"IBM273"},
                                        {"IBM500"},      {"IBM1047"},
                                        {"IBM1141"}};

/* Its letters and digits. The three ways to start a BS2000 set's name all become "edf". */
static char *key_of(const char *name)
{
    static const char *const starts[] = {"csosdebcdicdf", "osdebcdicdf", "ebcdicdf", "df0"};
    GString *key = g_string_new(NULL);

    for (; *name; name++)
        if (g_ascii_isalnum(*name))
            g_string_append_c(key, g_ascii_tolower(*name));
    for (gsize i = 0; i < G_N_ELEMENTS(starts); i++)
        if (g_str_has_prefix(key->str, starts[i]))
            g_string_prepend(g_string_erase(key, 0, (gssize)strcspn(starts[i], "0")), "edf");
    return g_string_free(key, FALSE);
}

/* Charsets differ by their numbers, so a slip there cannot be told from another charset. */
static gboolean has_same_digits(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strcspn(a, G_CSET_DIGITS), b += strcspn(b, G_CSET_DIGITS);
        if (*a != *b || !*a)
            return *a == *b;
    }
}

static gboolean is_family_of(const char *key, const char *other)
{
    static const char *const all_of_ours[] = {"ebcdic", "bs2000", "osd", "osdebcdic", NULL};

    if (g_strv_contains(all_of_ours, key))
        return g_str_has_prefix(other, "edf") || (*key == 'e' && g_str_has_prefix(other, "ibm"));
    return strlen(key) >= 3 && g_str_has_prefix(other, key);
}

/* Each row has a charset's name, and then its aliases. */
static char *advice_for(const char *name, char ***rows)
{
    g_autofree char *key = key_of(name);
    g_autoptr(GPtrArray) family = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    g_autofree char *nearest = NULL;
    guint least = SPELLING_FAR;
    char ***nearest_row = NULL;

    for (char ***row = rows; *row; row++) {
        char **names = *row;
        gboolean is_member = FALSE;

        for (char **other = names; *other; other++) {
            g_autofree char *other_key = key_of(*other);
            guint steps = strcmp(key, other_key) == 0     ? 0
                          : has_same_digits(name, *other) ? spelling_distance(name, *other)
                                                          : SPELLING_FAR;

            is_member |= is_family_of(key, other_key);
            if (steps < least || (steps == least && row != nearest_row))
                g_free(nearest), nearest = steps < least ? g_strdup(*other) : NULL;
            if (steps < least)
                least = steps, nearest_row = row;
        }
        if (is_member)
            g_ptr_array_add(family, g_strdup(*names));
    }

    g_autofree char *members = g_strjoinv(", ", (char **)family->pdata);
    if (least > 0 && g_regex_match_simple("^(utfe|edf04(drv|1?[0-9a-f]))$", key, 0, 0))
        return g_strdup(
            "; it is a BS2000 charset, but bs2mime has no table for it (try --table NAME=FILE)");
    if (least > 0 && family->len > 1)
        return g_strconcat("; it is a family (choose one of ", members, ")", NULL);
    if (nearest && g_ascii_strcasecmp(nearest, name) == 0)
        return g_strdup("");
    return nearest ? g_strdup_printf(" (did you mean \"%s\"?)", nearest)
                   : g_strdup(" (see \"bs2mime charsets\")");
}

void charset_names_advise(GError *error, const char *name, const Bs2mimeOptions *options)
{
    g_autoptr(GPtrArray) rows =
        g_ptr_array_new_null_terminated(1, (GDestroyNotify)g_strfreev, TRUE);
    g_auto(GStrv) charsets = bs2mime_list_charsets(options);
    g_autofree char *message = error->message;

    for (char **charset = charsets; *charset; charset++) {
        g_autoptr(GStrvBuilder) row = g_strv_builder_new();
        g_auto(GStrv) aliases = bs2mime_list_aliases(*charset);

        g_strv_builder_add(row, *charset);
        g_strv_builder_addv(row, (const char **)aliases);
        g_ptr_array_add(rows, g_strv_builder_end(row));
    }
    for (gsize i = 0; i < G_N_ELEMENTS(others); i++)
        g_ptr_array_add(rows, g_strdupv((char **)others[i]));

    g_autofree char *advice = advice_for(name, (char ***)rows->pdata);
    error->message = g_strconcat(message, advice, NULL);
}
