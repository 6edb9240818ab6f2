#include "cli/charset-names.h"

#include <string.h>

#include "cli/spelling.h"

#define OTHERS                                                                                     \
    "utf-8\nISO-8859-1 latin1\nISO-8859-15\nwindows-1252\n"                                        \
    "IBM037\nIBM273\nIBM500\nIBM1047\nIBM1141"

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

static char *advice_for(const char *name, char **rows)
{
    g_autofree char *key = key_of(name);
    g_autoptr(GPtrArray) family = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    g_autofree char *nearest = NULL;
    guint least = SPELLING_FAR;
    char **nearest_row = NULL;

    for (char **row = rows; *row; row++) {
        g_auto(GStrv) names = g_strsplit(*row, " ", -1);
        gboolean is_member = FALSE;

        for (char **other = names; *other; other++) {
            g_autofree char *other_key = key_of(*other);
            guint steps = strcmp(key, other_key) == 0 ? 0
                          : **other && has_same_digits(name, *other)
                              ? spelling_distance(name, *other)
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
    g_autofree char *list = bs2mime_describe_charsets(NULL, options, NULL),
                    *message = error->message;
    g_autoptr(GString) all = g_string_append(g_string_new(list), OTHERS);

    g_string_replace(all, "\n ", " ", 0);

    g_auto(GStrv) rows = g_strsplit(all->str, "\n", -1);
    g_autofree char *advice = advice_for(name, rows);
    error->message = g_strconcat(message, advice, NULL);
}
