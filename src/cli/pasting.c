#include "cli/pasting.h"

#include <string.h>

#define RULES_MAX 200

static void add_lines(GString *text, const char *lines, const char *margin)
{
    for (gsize length; *lines; lines += length + (lines[length] != '\0')) {
        length = strcspn(lines, "\n");
        g_string_append_printf(text, "%s%.*s\n", margin, (int)length, lines);
    }
}

char *pasting_for_warning(const Bs2mimeWarning *warning, const char *margin)
{
    GString *text = g_string_new(NULL);

    for (const Bs2mimeHint *hint = bs2mime_warning_get_hint(warning); hint;
         hint = bs2mime_hint_get_next(hint))
        if (bs2mime_hint_get_rule(hint))
            add_lines(text, bs2mime_hint_get_rule(hint), margin);
    return g_string_free(text, FALSE);
}

void pasting_collect(GTree *rules, const Bs2mimeReport *report)
{
    const char *const *lines = bs2mime_report_get_warnings(report);

    for (guint i = 0; lines[i] && g_tree_nnodes(rules) < RULES_MAX; i++) {
        g_autofree char *text = pasting_for_warning(bs2mime_report_get_warning(report, i), "#");

        if (*text && !g_tree_lookup(rules, text))
            g_tree_insert(rules, g_steal_pointer(&text), g_strdup(lines[i]));
    }
}

static void add_value(GString *line, const char *value)
{
    g_autoptr(GString) escaped = g_string_new(value);

    g_string_replace(escaped, "\\", "\\\\", 0);
    g_string_replace(escaped, ";", "\\;", 0);
    g_string_replace(escaped, "\n", "\\n", 0);
    g_string_replace(escaped, "\r", "\\r", 0);
    g_string_append_printf(line, "%s%s", line->len > 0 ? "; " : "", escaped->str);
}

/* In the file, a path would be found from the file's own directory. */
static void add_key(GString *text, const char *name, GStrv given, GStrv more)
{
    g_autoptr(GString) values = g_string_new(NULL);

    for (; *given; given++) {
        g_auto(GStrv) pair = g_strsplit(*given, "=", 2);
        if (strcmp(pair[0], name) != 0)
            continue;

        const char *path = strcmp(name, "table") == 0 && strchr(pair[1], '=')
                               ? strchr(pair[1], '=') + 1
                           : strcmp(name, "backup-dir") == 0 ? pair[1]
                                                             : NULL;
        g_autofree char *whole = path ? g_canonicalize_filename(path, NULL) : NULL;
        g_autofree char *value =
            path ? g_strdup_printf("%.*s%s", (int)(path - pair[1]), pair[1], whole) : NULL;

        add_value(values, value ? value : pair[1]);
    }
    for (; more && *more; more++)
        add_value(values, *more);
    if (values->len > 0)
        g_string_append_printf(text, "%s = %s\n", name, values->str);
}

void pasting_add_file(GString *text, GTree *rules, const Arguments *arguments, GStrv expected)
{
    g_auto(GStrv) names = bs2mime_list_options(),
                  given = bs2mime_options_get_all(arguments->options);

    if (g_tree_nnodes(rules) > 0)
        g_string_append(text, "\n# These would read single files otherwise. Look at each file, and "
                              "take the \"#\" off a rule\n# that is right. Without its message-id, "
                              "it holds for every file of that name.\n");
    for (GTreeNode *node = g_tree_node_first(rules); node; node = g_tree_node_next(node))
        g_string_append_printf(text, "\n## %s\n%s", (char *)g_tree_node_value(node),
                               (char *)g_tree_node_key(node));
    if (g_tree_nnodes(rules) == RULES_MAX)
        g_string_append(text, "\n# There may be more. Put in those that are right, and survey "
                              "again with --config.\n");
    g_string_append(text, "\n[everything else]\naction = decode\n");
    for (char **name = names; *name; name++)
        if (!(bs2mime_option_get_flags(*name) & BS2MIME_OPTION_IS_FOR_RUN))
            add_key(text, *name, given, strcmp(*name, "expect") == 0 ? expected : NULL);
}
