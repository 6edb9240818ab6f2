#include "cli/summary.h"

#include <string.h>

#define ROWS_SHOWN 8
#define COUNT      "%" G_GUINT64_FORMAT

static GTree *counts_new(void)
{
    return g_tree_new_full((GCompareDataFunc)(GCallback)strcmp, NULL, g_free, NULL);
}

static void counts_add(GTree *counts, const char *const *words)
{
    for (; *words; words++)
        g_tree_replace(counts, g_strdup(*words),
                       GSIZE_TO_POINTER(GPOINTER_TO_SIZE(g_tree_lookup(counts, *words)) + 1));
}

static guint64 count_of(GTreeNode *node)
{
    return GPOINTER_TO_SIZE(g_tree_node_value(node));
}

void summary_init(Summary *summary)
{
    *summary = (Summary){.kept = counts_new(), .ebcdic = counts_new(), .left = counts_new()};
}

void summary_clear(Summary *summary)
{
    g_tree_unref(summary->kept);
    g_tree_unref(summary->ebcdic);
    g_tree_unref(summary->left);
}

void summary_add(Summary *summary, const Bs2mimeReport *report)
{
    const char *const *kept = bs2mime_report_get_kept(report), *const *left =
                                                                   bs2mime_report_get_left(report);
    const char *const *ebcdic = bs2mime_report_get_ebcdic(report);

    if (!bs2mime_report_is_message(report)) {
        summary->other_files += *kept != NULL;
        return;
    }
    summary->messages++;
    summary->changed += bs2mime_report_is_changed(report) != FALSE;
    summary->converted += bs2mime_report_get_converted(report);
    summary->with_ebcdic += *ebcdic || *left;
    summary->left_with_ebcdic += *left != NULL;
    summary->unread += *kept && !*ebcdic && !*left;
    summary->detect_helps += bs2mime_report_detect_helps(report) != FALSE;
    counts_add(summary->kept, kept);
    counts_add(summary->ebcdic, ebcdic);
    counts_add(summary->left, left);
}

static const char *plural(guint64 count)
{
    return count == 1 ? "" : "s";
}

char *summary_to_line(const Summary *summary, const Arguments *arguments)
{
    gboolean is_done = arguments->action != BS2MIME_ACTION_INSPECT;
    g_autoptr(GString) causes = g_string_new(NULL);
    guint64 kept = 0;

    for (GTreeNode *node = g_tree_node_first(summary->kept); node; node = g_tree_node_next(node)) {
        g_string_append_printf(causes, "%s" COUNT " %s", kept ? ", " : " (", count_of(node),
                               (char *)g_tree_node_key(node));
        kept += count_of(node);
    }
    g_string_append(causes, kept ? ")" : "");
    if (summary->other_files > 0)
        g_string_append_printf(causes, "; " COUNT " other file%s", summary->other_files,
                               plural(summary->other_files));
    return g_strdup_printf(
        COUNT " message%s, " COUNT " %s; " COUNT " part%s %sconverted, " COUNT " kept%s",
        summary->messages, plural(summary->messages), summary->changed,
        is_done ? "changed" : "would change", summary->converted, plural(summary->converted),
        is_done ? "" : "would be ", kept, causes->str);
}

/* For a shell, and harmless on a terminal. */
static void add_word(GString *line, const char *word)
{
    gboolean is_plain = *word != '\0', is_printable = g_utf8_validate(word, -1, NULL);

    for (const char *at = word; *at; at++)
        is_plain &= g_ascii_isalnum(*at) || strchr("-_=:./,+@", *at);
    for (const char *at = word; is_printable && *at; at = g_utf8_next_char(at))
        is_printable = g_unichar_isgraph(g_utf8_get_char(at)) || *at == ' ';

    g_autofree char *quoted = is_plain       ? NULL
                              : is_printable ? g_shell_quote(word)
                                             : g_strescape(word, NULL);
    g_autoptr(GString) escaped = g_string_new(quoted ? quoted : word);

    if (!is_printable)
        g_string_replace(escaped, "'", "\\'", 0);
    g_string_append_printf(line, is_printable ? " %s" : " $'%s'", escaped->str);
}

/* The options as they were given, less one that holds mail back, and with one that finds more. */
static char *best_command(const Summary *summary, const Arguments *arguments)
{
    GString *line = g_string_new("bs2mime decode");
    gboolean has_dash = FALSE;

    for (guint i = 0; i < arguments->settings->len; i++) {
        const char *setting = arguments->settings->pdata[i];

        if (strcmp(setting, "--on-error=fail") != 0 &&
            (strcmp(setting, "--keep-dkim") != 0 || !g_tree_lookup(summary->left, "dkim")))
            add_word(line, setting);
    }
    g_string_append(line, summary->detect_helps > 0 ? " --detect" : "");
    for (char **input = arguments->inputs; *input; input++)
        has_dash |= **input == '-';
    if (*arguments->inputs)
        g_string_append(line, has_dash ? " --in-place --" : " --in-place");
    for (char **input = arguments->inputs; *input; input++)
        add_word(line, *input);
    return g_string_free(line, FALSE);
}

static int compare_counts(gconstpointer a, gconstpointer b)
{
    guint64 first = count_of(*(GTreeNode *const *)a), second = count_of(*(GTreeNode *const *)b);

    return (first < second) - (first > second);
}

static void add_rows(GString *text, GTree *counts)
{
    g_autoptr(GPtrArray) nodes = g_ptr_array_new();

    for (GTreeNode *node = g_tree_node_first(counts); node; node = g_tree_node_next(node))
        g_ptr_array_add(nodes, node);
    g_ptr_array_sort(nodes, compare_counts);
    for (guint i = 0; i < MIN(nodes->len, ROWS_SHOWN); i++)
        g_string_append_printf(text, "%14" G_GUINT64_FORMAT " %s\n", count_of(nodes->pdata[i]),
                               (char *)g_tree_node_key(nodes->pdata[i]));
    if (nodes->len > ROWS_SHOWN)
        g_string_append_printf(text, "%14s and %u more kinds, which --json lists\n", "",
                               nodes->len - ROWS_SHOWN);
}

static void add_total(GString *text, guint64 count, const char *what)
{
    g_string_append_printf(text, "%10" G_GUINT64_FORMAT " %s\n", count, what);
}

static void write_text(GString *text, const Summary *summary, const char *command)
{
    add_total(text, summary->messages, summary->messages == 1 ? "message" : "messages");
    add_total(text, summary->with_ebcdic, "with EBCDIC");
    add_rows(text, summary->ebcdic);
    add_total(text, summary->changed, "would change");
    add_total(text, summary->left_with_ebcdic, "would be left with EBCDIC");
    add_rows(text, summary->left);
    if (summary->unread > 0)
        add_total(text, summary->unread,
                  "could not be looked into (inspect without --summary says why)");
    if (summary->other_files > 0)
        add_total(text, summary->other_files,
                  summary->other_files == 1 ? "other file, which is not mail"
                                            : "other files, which are not mail");
    g_string_append_printf(text, "To convert the most:\n%s\n", command);
}

/* The words are ours, or names of charsets, so they need no escapes. */
static void add_object(GString *json, const char *name, GTree *counts)
{
    g_string_append_printf(json, ",\"%s\":{", name);
    for (GTreeNode *node = g_tree_node_first(counts); node; node = g_tree_node_next(node))
        g_string_append_printf(json, "%s\"%s\":" COUNT, g_tree_node_previous(node) ? "," : "",
                               (char *)g_tree_node_key(node), count_of(node));
    g_string_append_c(json, '}');
}

static void write_json(GString *json, const Summary *summary, const char *command)
{
    g_autoptr(GString) escaped = g_string_new(command);

    g_string_replace(escaped, "\\", "\\\\", 0);
    g_string_replace(escaped, "\"", "\\\"", 0);
    g_string_printf(json,
                    "{\"version\":1,\"messages\":" COUNT ",\"with_ebcdic\":" COUNT
                    ",\"would_change\":" COUNT ",\"left_with_ebcdic\":" COUNT ",\"unread\":" COUNT
                    ",\"other_files\":" COUNT,
                    summary->messages, summary->with_ebcdic, summary->changed,
                    summary->left_with_ebcdic, summary->unread, summary->other_files);
    add_object(json, "ebcdic", summary->ebcdic);
    add_object(json, "left", summary->left);
    g_string_append_printf(json, ",\"command\":\"%s\"}\n", escaped->str);
}

char *summary_to_survey(const Summary *summary, const Arguments *arguments)
{
    g_autofree char *command = best_command(summary, arguments);
    GString *text = g_string_new(NULL);

    (arguments->json ? write_json : write_text)(text, summary, command);
    return g_string_free(text, FALSE);
}
