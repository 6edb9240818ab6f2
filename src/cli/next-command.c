#include "cli/next-command.h"

#include <string.h>

#define INPUTS_SHOWN 8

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

/* The options as they were given, less those that hold something back, and with what finds more. */
static void add_start(GString *line, const Arguments *arguments, Recommendation recommendation)
{
    g_string_append(line, recommendation.is_text ? "bs2mime text" : "bs2mime decode");
    for (guint i = 0; i < arguments->settings->len; i++) {
        const char *setting = arguments->settings->pdata[i];

        if (strcmp(setting, "--on-error=fail") != 0 &&
            (strcmp(setting, "--keep-dkim") != 0 || !recommendation.breaks_dkim) &&
            (!recommendation.is_text || arguments_suits_text(setting)))
            add_word(line, setting);
    }
    g_string_append(line, recommendation.detects ? " --detect" : "");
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
        add_word(line, *input);
    }
    return g_string_free(line, FALSE);
}
