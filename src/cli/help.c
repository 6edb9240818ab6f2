#include "cli/help.h"

#include <bs2mime/bs2mime.h>
#include <stdio.h>
#include <string.h>

#include "cli/shell-word.h"
#include "config.h"

#define WIDTH  79
#define COLUMN 24

/* Goes on from `column`, and starts further lines at `indent`. */
static void add_wrapped(GString *text, const char *words, gsize column, gsize indent)
{
    for (const char *word = words; *word;) {
        gsize length = *word == '\n' ? strlen(word) : strcspn(word + 1, " \n") + 1;

        if (*word == ' ' && column + length > WIDTH) {
            g_string_append_printf(text, "\n%*s", (int)(column = indent), "");
            word++, length--;
        }
        g_string_append_len(text, word, (gssize)length);
        column += length, word += length;
    }
    g_string_append_c(text, '\n');
}

static void add_option(GString *text, const Option *option)
{
    gsize start = text->len;

    g_string_append(text, "  ");
    if (option->code < SETTING)
        g_string_append_printf(text, "-%c, ", option->code);
    g_string_append_printf(text, "--%s%s%s", option->name,
                           !option->value                    ? ""
                           : g_ascii_isupper(*option->value) ? " "
                                                             : "=",
                           option->value ? option->value : "");
    if (text->len - start > COLUMN - 2)
        start = g_string_append_c(text, '\n')->len;
    g_string_append_printf(text, "%*s", (int)(COLUMN - (text->len - start)), "");
    add_wrapped(text, option->help, COLUMN, COLUMN);
}

static void add_section(GString *text, const Command *command, Section section)
{
    static const char *const headings[SECTIONS] = {"What to print",
                                                   "What to read",
                                                   "How the result looks",
                                                   "Where it goes",
                                                   "Settings for single messages and files",
                                                   "Limits",
                                                   "Other"};
    gsize start = text->len;

    for (const Option *option = option_table(); option->name; option++) {
        if (!(option->commands >> (command - commands) & 1) || option_section(option) != section)
            continue;
        if (text->len == start)
            g_string_append_printf(text, "\n%s:\n", headings[section]);
        add_option(text, option);
    }
}

char *help_text(const Command *command)
{
    GString *text = g_string_new(NULL);

    if (!command) {
        g_string_append(
            text, "Usage: bs2mime COMMAND [OPTION...] [INPUT]\n"
                  "Converts BS2000 (EBCDIC) text, in mail and in files, to and from UTF-8.\n\n");
        for (command = commands; command->name; command++)
            g_string_append_printf(text, "  %-10s%s\n  %-10s  %s\n", command->name,
                                   command->purpose, "", command->example);
        g_string_append(text, "\nFor a command's options, run \"bs2mime COMMAND --help\".\n"
                              "For a mail server, see \"man bs2mime-milter\".\n"
                              "The manual is \"man bs2mime\", and the pages in\n" DOCUMENT_DIRECTORY
                              "\n");
        return g_string_free(text, FALSE);
    }

    g_string_printf(text, "Usage: bs2mime %s [OPTION...] %s\n%s For example:\n  %s\n\n",
                    command->name, command->operands, command->purpose, command->example);
    add_wrapped(text, command->about, 0, 0);
    for (Section section = 0; section < SECTIONS; section++)
        add_section(text, command, section);
    return g_string_free(text, FALSE);
}

/* For a file that is neither mail nor EBCDIC. Text is taken to be meant for the host. */
static const char *words_for_other(const char *path)
{
    char start[4096];
    FILE *file = fopen(path, "rb");
    gsize length = file ? fread(start, 1, sizeof start, file) : 0;
    const char *end;

    if (file)
        (void)fclose(file);
    if (length == 0 || memchr(start, '\0', length))
        return "inspect";
    return g_utf8_validate_len(start, length, &end) || start + sizeof start - end < 4
               ? "text --to OSD_EBCDIC_DF04_15"
               : "text --from windows-1252 --to OSD_EBCDIC_DF04_15";
}

static gboolean note_first(const Bs2mimeReport *report, gpointer data)
{
    const char **words = data;

    if (bs2mime_report_is_host_file(report))
        *words = "text";
    else if (!*bs2mime_report_get_ebcdic(report) && *bs2mime_report_get_unread(report))
        *words = "inspect";
    else if (g_strv_contains(bs2mime_report_get_kept(report), "not-a-message"))
        *words = NULL;
    else
        *words = "decode --detect";
    return FALSE;
}

char *help_command_for(const char *path)
{
    g_autoptr(Bs2mimeOptions) looks = bs2mime_options_new();
    const char *words = "inspect --summary --format=tree";
    GString *line = g_string_new(NULL);

    bs2mime_options_set_report_func(looks, note_first, (gpointer)&words, NULL);
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
        bs2mime_convert_file(BS2MIME_ACTION_INSPECT, path, NULL, looks, NULL);
    g_string_printf(line, "bs2mime %s", words ? words : words_for_other(path));
    shell_add_word(line, path);
    return g_string_free(line, FALSE);
}
