#include "cli/next-command.h"

#include <string.h>

#include "cli/option-table.h"
#include "cli/shell-word.h"

#define INPUTS_SHOWN 8
#define EXPECTED_MAX 5 /* more than these would rule out hardly any */

static gint compare_sizes(gconstpointer a, gconstpointer b)
{
    return (gint)g_strv_length(*(char **const *)a) - (gint)g_strv_length(*(char **const *)b);
}

static gboolean has_one_of(char **names, char **others)
{
    while (*others && !g_strv_contains((const char *const *)names, *others))
        others++;
    return *others != NULL;
}

/* Takes from the set what the other one lacks, unless that is all of it. Returns whether they meet.
 */
static gboolean narrow(char **names, char **others)
{
    char **kept = names;

    if (!has_one_of(names, others))
        return FALSE;
    for (; *names; names++)
        if (g_strv_contains((const char *const *)others, *names))
            *kept++ = *names;
        else
            g_free(*names);
    *kept = NULL;
    return TRUE;
}

/* Each clear file allows some charsets. Those that allow the fewest speak first, and a file that
 * one of theirs reads adds nothing but to narrow them down. A file in doubt that none of them reads
 * well adds its likeliest, lest it be misread without a word. */
GStrv next_expected(const Arguments *arguments, GTree *recognised)
{
    g_autoptr(GStrvBuilder) chosen = g_strv_builder_new();
    gboolean is_told = arguments_have(arguments, "expect") || arguments_have(arguments, "from");
    g_autoptr(GPtrArray) sets = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    g_autoptr(GPtrArray) doubts = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    g_autoptr(GPtrArray) expected = g_ptr_array_new_null_terminated(1, NULL, TRUE);

    for (GTreeNode *node = g_tree_node_first(recognised); node; node = g_tree_node_next(node)) {
        const char *names = g_tree_node_key(node);

        g_ptr_array_add(*names == '?' ? doubts : sets, g_strsplit(names, " ", -1));
    }
    g_ptr_array_sort(sets, compare_sizes);
    for (guint i = 0; i < sets->len; i++) {
        for (guint k = sets->len; --k > i;)
            if (narrow(sets->pdata[i], sets->pdata[k]))
                g_ptr_array_remove_index(sets, k);
        for (char **name = sets->pdata[i]; *name; name++)
            g_ptr_array_add(expected, *name);
    }
    for (guint i = 0; i < doubts->len && sets->len > 0; i++)
        if (!has_one_of((char **)expected->pdata, doubts->pdata[i]))
            g_ptr_array_add(expected, ((char **)doubts->pdata[i])[1]);
    for (guint i = 0; i < expected->len && expected->len <= EXPECTED_MAX && !is_told; i++)
        g_strv_builder_add(chosen, expected->pdata[i]);
    return g_strv_builder_end(chosen);
}

/* The options as they were given, less those that hold something back, and with what finds more. */
static void add_start(GString *line, const Arguments *arguments, Recommendation recommendation)
{
    g_auto(GStrv) settings = bs2mime_options_get_all(arguments->options);

    g_string_append(line, recommendation.is_text ? "bs2mime text" : "bs2mime decode");
    for (char **setting = settings; *setting; setting++) {
        g_auto(GStrv) pair = g_strsplit(*setting, "=", 2);
        const Option *option = option_find(pair[0]);
        g_autofree char *word =
            option ? g_strconcat("--", option->value ? *setting : pair[0], NULL) : NULL;

        if (option && option_is_setting(option) && strcmp(*setting, "on-error=fail") != 0 &&
            (strcmp(pair[0], "keep-dkim") != 0 || !recommendation.breaks_dkim) &&
            (!recommendation.is_text || (option_commands(pair[0]) & TEXT)))
            shell_add_word(line, word);
    }
    g_string_append(line, recommendation.detects ? " --detect" : "");

    g_auto(GStrv) expected =
        recommendation.detects || recommendation.is_text || arguments_have(arguments, "detect")
            ? next_expected(arguments, recommendation.recognised)
            : NULL;
    for (char **name = expected; name && *name; name++)
        g_string_append_printf(line, " --expect %s", *name);
}

/* A name that nothing has yet, and that follows the last one. */
static void add_output(GString *line, const char *stem, guint *number)
{
    g_autofree char *name = NULL;

    while (!name || g_file_test(name, G_FILE_TEST_EXISTS)) {
        g_free(name);
        name = ++*number == 1 ? g_strdup(stem) : g_strdup_printf("%s-%u", stem, *number);
    }
    g_string_append_printf(line, " -o %s", name);
}

char *next_command(const Arguments *arguments, Recommendation recommendation)
{
    GString *line = g_string_new(NULL);
    char **inputs = arguments->inputs;
    gboolean has_dash = FALSE;
    guint number = 0;

    for (char **input = inputs; *input; input++)
        has_dash |= **input == '-';
    add_start(line, arguments, recommendation);
    for (char **input = inputs; *input; input++) {
        if (!recommendation.is_in_place && input - inputs == INPUTS_SHOWN)
            return g_string_free(g_string_append(line, "\n# and so on, for each input"), FALSE);
        if (!recommendation.is_in_place && input > inputs)
            add_start(g_string_append_c(line, '\n'), arguments, recommendation);
        if (!recommendation.is_in_place)
            add_output(line, recommendation.is_text ? "converted-text" : "converted", &number);
        else if (input == inputs)
            g_string_append(line, " --in-place");
        if (has_dash && (!recommendation.is_in_place || input == inputs))
            g_string_append(line, " --");
        shell_add_word(line, *input);
    }
    return g_string_free(line, FALSE);
}
