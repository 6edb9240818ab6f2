#include "cli/summary.h"

#include <string.h>

#include "cli/next-command.h"
#include "cli/pasting.h"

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
    *summary = (Summary){
        .kept = counts_new(),
        .ebcdic = counts_new(),
        .left = counts_new(),
        .recognised = counts_new(),
        .rules = g_tree_new_full((GCompareDataFunc)(GCallback)strcmp, NULL, g_free, g_free)};
}

void summary_clear(Summary *summary)
{
    g_tree_unref(summary->kept);
    g_tree_unref(summary->ebcdic);
    g_tree_unref(summary->left);
    g_tree_unref(summary->rules);
    g_tree_unref(summary->recognised);
}

static void count_parts(Summary *summary, const Bs2mimeReport *report)
{
    summary->guesses += bs2mime_report_count_guesses(report);
    for (Bs2mimePart *const *part = bs2mime_report_get_parts(report); *part; part++) {
        const Bs2mimeReading *reading = bs2mime_part_get_reading(*part);

        summary->keyless += reading && bs2mime_reading_get_key_length(reading) > 0;
        summary->inexact += !bs2mime_part_is_exact(*part);
    }
}

void summary_add(Summary *summary, const Bs2mimeReport *report)
{
    const char *const *kept = bs2mime_report_get_kept(report);
    const char *const *left = bs2mime_report_get_left(report);
    const char *const *ebcdic = bs2mime_report_get_ebcdic(report);

    counts_add(summary->recognised, bs2mime_report_get_recognised(report));
    summary->host_files += bs2mime_report_is_host_file(report) != FALSE;
    summary->host_texts +=
        bs2mime_report_is_host_file(report) && *left && !g_strv_contains(left, "not-text");
    summary->changed += bs2mime_report_is_changed(report) != FALSE;
    count_parts(summary, report);
    pasting_collect(summary->rules, report);
    if (!bs2mime_report_is_message(report)) {
        summary->converted_files += bs2mime_report_is_changed(report) != FALSE;
        summary->unread += g_strv_contains(bs2mime_report_get_unread(report), "store") != FALSE;
        summary->other_files += *kept || bs2mime_report_is_host_file(report);
        summary->files +=
            !*bs2mime_report_get_warnings(report) || bs2mime_report_is_changed(report);
        return;
    }
    summary->messages++;
    summary->converted += bs2mime_report_get_converted(report);
    summary->with_ebcdic += *ebcdic || *left;
    summary->left_with_ebcdic += *left != NULL;
    summary->unread += (*kept && !*ebcdic && !*left) || *bs2mime_report_get_unread(report);
    summary->detect_helps += bs2mime_report_detect_helps(report) != FALSE;
    summary->unpack_helps += bs2mime_report_unpack_helps(report) != FALSE;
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
    guint64 kept = 0, others = summary->other_files - summary->host_files;

    if (arguments->action == BS2MIME_ACTION_TEXT)
        return g_strdup_printf(COUNT " host file%s, " COUNT " converted; " COUNT " other file%s",
                               summary->host_files, plural(summary->host_files), summary->changed,
                               others, plural(others));
    for (GTreeNode *node = g_tree_node_first(summary->kept); node; node = g_tree_node_next(node)) {
        g_string_append_printf(causes, "%s" COUNT " %s", kept ? ", " : " (", count_of(node),
                               (char *)g_tree_node_key(node));
        kept += count_of(node);
    }
    g_string_append(causes, kept ? ")" : "");
    if (arguments->action == BS2MIME_ACTION_RESTORE)
        return g_strdup_printf(COUNT " message%s, " COUNT " restored, " COUNT
                                     " could not be%s; " COUNT " host file%s restored",
                               summary->messages, plural(summary->messages),
                               summary->changed - summary->converted_files, kept, causes->str,
                               summary->converted_files, plural(summary->converted_files));
    if (summary->other_files > 0)
        g_string_append_printf(causes, "; " COUNT " other file%s", summary->other_files,
                               plural(summary->other_files));
    if (summary->detect_helps > 0)
        g_string_append_printf(causes, "; --detect would convert more in " COUNT " message%s",
                               summary->detect_helps, plural(summary->detect_helps));
    return g_strdup_printf(
        COUNT " message%s, " COUNT " %s; " COUNT " part%s %sconverted, " COUNT " kept%s",
        summary->messages, plural(summary->messages), summary->changed,
        is_done ? "changed" : "would change", summary->converted, plural(summary->converted),
        is_done ? "" : "would be ", kept, causes->str);
}

char *summary_to_proof(const Summary *summary)
{
    g_autofree char *keys =
        summary->keyless
            ? g_strdup_printf("In " COUNT ", a key was dropped from the start of each line.\n",
                              summary->keyless)
            : NULL;

    return g_strdup_printf(
        "A true copy of " COUNT " message%s and " COUNT " other file%s.\n"
        "Converted: " COUNT " part%s in " COUNT " message%s, and " COUNT " file%s. Of these, " COUNT
        " lost characters, and " COUNT " %s.\n%s",
        summary->messages, plural(summary->messages), summary->files, plural(summary->files),
        summary->converted, plural(summary->converted), summary->changed - summary->converted_files,
        plural(summary->changed - summary->converted_files), summary->converted_files,
        plural(summary->converted_files), summary->inexact, summary->guesses,
        summary->guesses == 1 ? "reading was a guess" : "readings were guesses", keys ? keys : "");
}

static char *command_for(const Summary *summary, const Arguments *arguments, gboolean is_text,
                         gboolean is_in_place)
{
    return next_command(arguments, (Recommendation){is_text, !is_text && summary->detect_helps > 0,
                                                    g_tree_lookup(summary->left, "dkim") != NULL,
                                                    is_in_place, summary->recognised});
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

static void write_text(GString *text, const Summary *summary, const char *command,
                       const char *for_text)
{
    add_total(text, summary->messages, summary->messages == 1 ? "message" : "messages");
    add_total(text, summary->with_ebcdic, "with EBCDIC");
    add_rows(text, summary->ebcdic);
    add_total(text, summary->changed, "would change");
    add_total(text, summary->left_with_ebcdic,
              "would be left with EBCDIC, with the options given here");
    add_rows(text, summary->left);
    if (summary->unread > 0)
        add_total(text, summary->unread,
                  "could not be looked into (inspect without --summary says why)");
    if (summary->unpack_helps > 0)
        add_total(text, summary->unpack_helps,
                  "with an archive or uuencode (survey again with --unpack)");
    if (summary->other_files > 0)
        add_total(text, summary->other_files,
                  summary->other_files == 1 ? "other file, which is not mail"
                                            : "other files, which are not mail");
    if (for_text)
        add_total(text, summary->host_files,
                  summary->host_files == 1 ? "of all these is a host file in EBCDIC"
                                           : "of all these are host files in EBCDIC");
    if (summary->host_files > summary->host_texts)
        add_total(
            text, summary->host_files - summary->host_texts,
            "of those would be left, as archives or data (inspect without --summary says why)");
    if (summary->guesses > 0)
        add_total(text, summary->guesses,
                  summary->guesses == 1
                      ? "file or part would be a guess, though --expect may hide that"
                      : "files and parts would be guesses, though --expect may hide that");

    gboolean changes_mail =
        summary->changed + summary->detect_helps > 0 || g_tree_lookup(summary->left, "dkim");
    if (changes_mail)
        g_string_append_printf(
            text,
            "To convert the mail into a copy, which \"bs2mime verify\" can prove (if you\nconvert "
            "--in-place, add --backup-dir DIR, so that it can be undone):\n%s\n",
            command);
    if (summary->host_texts > 0)
        g_string_append_printf(
            text, "To convert the host files%s:\n%s\n",
            changes_mail ? " (for one tree with both, give it the converted one)" : "", for_text);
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

static void add_command(GString *json, const char *name, const char *command)
{
    g_autoptr(GString) escaped = g_string_new(command);

    g_string_replace(escaped, "\\", "\\\\", 0);
    g_string_replace(escaped, "\"", "\\\"", 0);
    g_string_replace(escaped, "\n", "\\n", 0);
    g_string_append_printf(json, command ? ",\"%s\":\"%s\"" : ",\"%s\":null%s", name, escaped->str);
}

static void write_json(GString *json, const Summary *summary, const char *in_place,
                       const char *command, const char *for_text)
{
    g_string_printf(json,
                    "{\"version\":1,\"messages\":" COUNT ",\"with_ebcdic\":" COUNT
                    ",\"would_change\":" COUNT ",\"left_with_ebcdic\":" COUNT ",\"unread\":" COUNT
                    ",\"other_files\":" COUNT ",\"host_files\":" COUNT ",\"guesses\":" COUNT,
                    summary->messages, summary->with_ebcdic, summary->changed,
                    summary->left_with_ebcdic, summary->unread, summary->other_files,
                    summary->host_files, summary->guesses);
    add_object(json, "ebcdic", summary->ebcdic);
    add_object(json, "left", summary->left);
    add_command(json, "command", in_place);
    add_command(json, "copy_command", command);
    add_command(json, "text_command", for_text);
    g_string_append(json, "}\n");
}

static void write_rules(GString *text, const Summary *summary, const Arguments *arguments)
{
    g_auto(GStrv) expected = next_expected(arguments, summary->recognised);

    g_string_printf(text,
                    "# Rules to start from; see bs2mime.conf(5). Of " COUNT " message%s, " COUNT
                    " with EBCDIC; " COUNT " host file%s.\n"
                    "# " COUNT
                    " of the files and parts would be %s, though \"expect\" may hide that.\n",
                    summary->messages, plural(summary->messages), summary->with_ebcdic,
                    summary->host_files, plural(summary->host_files), summary->guesses,
                    summary->guesses == 1 ? "a guess" : "guesses");
    pasting_add_file(text, summary->rules, arguments, expected);
}

char *summary_to_survey(const Summary *summary, const Arguments *arguments)
{
    g_autofree char *command = command_for(summary, arguments, FALSE, FALSE);
    g_autofree char *in_place = command_for(summary, arguments, FALSE, TRUE);
    g_autofree char *for_text =
        summary->host_files ? command_for(summary, arguments, TRUE, FALSE) : NULL;
    GString *text = g_string_new(NULL);

    if (arguments->print_rules)
        write_rules(text, summary, arguments);
    else if (arguments->json)
        write_json(text, summary, in_place, command, for_text);
    else
        write_text(text, summary, command, for_text);
    return g_string_free(text, FALSE);
}
