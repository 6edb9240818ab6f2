#include "detect/content/syntax.h"

#include <string.h>

#include "charset/utf8.h"

static gboolean starts_with(const char *text, const char *word)
{
    return g_ascii_strncasecmp(text, word, strlen(word)) == 0;
}

static gboolean is_html_element(const char *name)
{
    static const char *const names[] = {"head", "body", "meta", "div",  "p", "br",
                                        "h1",   "h2",   "pre",  "span", "b", NULL};
    g_autofree char *folded = g_ascii_strdown(name, (gssize)strcspn(name, " \t\r\n/>"));

    return g_strv_contains(names, folded);
}

static gboolean has_suffix(const char *name, const char *suffix)
{
    const char *dot = name ? strrchr(name, '.') : NULL;

    return dot && g_ascii_strcasecmp(dot + 1, suffix) == 0;
}

Markup syntax_find_markup(const char *text, const char *name, gboolean is_sure)
{
    if (has_suffix(name, "xml") || has_suffix(name, "html") || has_suffix(name, "htm"))
        return has_suffix(name, "xml") ? MARKUP_XML : MARKUP_HTML;
    text += g_str_has_prefix(text, UTF8_BOM) ? strlen(UTF8_BOM) : 0;
    text += strspn(text, " \t\r\n");
    if (starts_with(text, "<html") || starts_with(text, "<!doctype html"))
        return MARKUP_HTML;
    if (g_str_has_prefix(text, "<?xml"))
        return MARKUP_XML;
    if (is_sure || *text != '<' || !(strstr(text, "</") || strstr(text, "/>")))
        return MARKUP_NONE;
    return is_html_element(text + 1) ? MARKUP_HTML : MARKUP_XML;
}

/* In prose, a blank follows a comma or a semicolon, and a tab comes first. */
static gboolean has_separator(const char *line, gsize length)
{
    for (gsize at = strspn(line, "\t"); at < length; at++)
        if (strchr("\t|", line[at]) || (strchr(",;", line[at]) && !g_ascii_isspace(line[at + 1])))
            return TRUE;
    return FALSE;
}

gboolean syntax_may_be_table(const char *text, const char *name)
{
    gsize lines = 0, rows = 0;

    if (has_suffix(name, "csv") || has_suffix(name, "tsv") || has_suffix(name, "tab"))
        return TRUE;
    for (gsize length; *(text += strspn(text, "\r\n")); text += length, lines++)
        rows += has_separator(text, length = strcspn(text, "\r\n")) != FALSE;

    /* A title, or a field of several lines, has none. */
    return rows > 0 && rows * 3 >= lines;
}
