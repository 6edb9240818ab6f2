#include "cli/option-table.h"

#include <bs2mime/bs2mime.h>
#include <string.h>

enum {
    WRITING = DECODE | ENCODE | TEXT | RESTORE,
    MAIL = DECODE | ENCODE | INSPECT,
    CONVERTING = MAIL | TEXT | RESTORE | VERIFY,
    ALL = CONVERTING | CHARSETS
};

#define MAIL_INPUT "INPUT is a message, an mbox or a Maildir; with --format=tree, any directory."

/* clang-format off */
const Command commands[] = {
    {"decode", "[INPUT]", "Make the EBCDIC in mail readable, as UTF-8.",
     "bs2mime decode --detect --transfer-encoding=8bit listing.eml",
     MAIL_INPUT " By default it is standard input, and the result goes to standard output."},
    {"encode", "[INPUT]", "Convert the text in mail for a host.",
     "bs2mime encode --to OSD_EBCDIC_DF04_15 -o host.eml reply.eml",
     MAIL_INPUT " By default it is standard input, and the result goes to standard output."},
    {"inspect", "[INPUT...]", "Show what holds EBCDIC, and change nothing.",
     "bs2mime inspect --summary --format=tree archive",
     MAIL_INPUT " It may be a host file too. The options are those that decode would get."},
    {"text", "[INPUT]", "Read a host file that is not mail, or write one.",
     "bs2mime text SYSLST",
     "It recognises the charset and the records. With --from alone it converts byte for byte, as "
     "iconv does. To write a Windows file as fixed records:\n"
     "  bs2mime text -f windows-1252 -t EDF04F --records=fixed:80 -o OUT orders.csv"},
    {"restore", "--backup-dir DIR [INPUT]", "Undo a conversion, byte for byte.",
     "bs2mime restore --backup-dir kept --format=tree --in-place archive",
     "INPUT is what decode, encode or text has made with that --backup-dir. Header fields that were "
     "added since stay, and a Maildir's file gets a new name. What was edited since is left, with a "
     "warning. To correct a wrong reading, restore, and then decode with the right options."},
    {"verify", "OLD NEW", "Prove that a converted copy is complete and true.",
     "bs2mime verify reply.eml host.eml",
     "OLD and NEW are messages, mboxes, host files or directories. A backup directory is no OLD: "
     "after --in-place, make one with \"bs2mime restore -o OLD\". It names all that is lost, added "
     "or altered, and then exits 1. A result records how it was made, so it seldom needs an option."},
    {"charsets", "[NAME]", "List the BS2000 charsets, or show the chart of one.",
     "bs2mime charsets EDF04F",
     "IBM's code pages, such as IBM037 and IBM273, work too, and are not listed."},
    {NULL, NULL, NULL, NULL, NULL},
};

/* The command's own options, which stand before and after the library's in the help. */
static const Option firsts[] = {
    {"summary", NULL, SUMMARY, INSPECT, "print only the counts, and the best command to convert INPUT"},
    {"print-rules", NULL, PRINT_RULES, INSPECT, "print the summary as a rules file to start from, for --config"},
    {"list", NULL, 'l', INSPECT, "print only the names of what holds EBCDIC, one to a line"},
    {"null", NULL, '0', INSPECT, "with --list, print each file's name once, raw and with a NUL after it, as for xargs -0"},
    {"json", NULL, JSON, INSPECT, "print a line of JSON for each message, or for the summary"},
    {"dump", NULL, DUMP, CHARSETS, "print NAME as a table that you can edit for --table"},
    {"output", "PATH", 'o', WRITING, "write to PATH"},
    {"in-place", NULL, IN_PLACE, WRITING & ~RESTORE, "replace INPUT; add --backup-dir, so that this can be undone"},
    {"in-place", NULL, IN_PLACE, RESTORE, "replace INPUT"},
};

static const Option lasts[] = {
    {"report", "FILE", REPORT, CONVERTING, "append a line of JSON for each change or warning"},
    {"quiet", NULL, 'q', ALL, "print no warnings"},
    {"verbose", NULL, 'v', MAIL | RESTORE, "print a closing summary"},
    {"verbose", NULL, 'v', TEXT, "say how each file was read"},
    {"help", NULL, 'h', ALL, "print this help"},
    {"version", NULL, VERSION, ALL, "print the version"},
};
/* clang-format on */

static int code_of(const char *name)
{
    return g_strv_contains((const char *[]){"from", "to", "jobs", NULL}, name) ? *name : SETTING;
}

static void add_setting(GArray *table, const char *name)
{
    for (Bs2mimeAction action = BS2MIME_ACTION_DECODE; action <= BS2MIME_ACTION_VERIFY; action++) {
        Option row = {name, bs2mime_option_get_syntax(name, action), code_of(name), 1U << action,
                      bs2mime_option_get_help(name, action)};

        /* It lists and draws the site's tables too. */
        row.commands |=
            action == BS2MIME_ACTION_VERIFY && strcmp(name, "table") == 0 ? CHARSETS : 0;
        if (row.help)
            g_array_append_val(table, row);
    }
}

const Option *option_table(void)
{
    static GArray *table;
    static char **names;

    if (!table) {
        table = g_array_new(TRUE, TRUE, sizeof(Option));
        names = bs2mime_list_options();
        g_array_append_vals(table, firsts, G_N_ELEMENTS(firsts));
        for (char **name = names; *name; name++)
            add_setting(table, *name);
        g_array_append_vals(table, lasts, G_N_ELEMENTS(lasts));
    }
    return &g_array_index(table, Option, 0);
}

const Option *option_find(const char *name)
{
    const Option *option = option_table();

    while (option->name && strcmp(option->name, name) != 0)
        option++;
    return option->name ? option : NULL;
}

unsigned option_commands(const char *name)
{
    unsigned all = 0;

    for (const Option *option = option_find(name); option && g_strcmp0(option->name, name) == 0;
         option++)
        all |= option->commands;
    return all;
}

Section option_section(const Option *option)
{
    static const Section sections[] = {SECTION_OTHER, SECTION_READING, SECTION_RESULT,
                                       SECTION_PLACE, SECTION_RULES,   SECTION_LIMITS};

    if (option_is_setting(option))
        return sections[bs2mime_option_get_group(option->name)];
    if (option->code == 'o' || option->code == IN_PLACE || option->code == REPORT)
        return SECTION_PLACE;
    return option->commands == INSPECT || option->commands == CHARSETS ? SECTION_PRINTING
                                                                       : SECTION_OTHER;
}

gboolean option_is_setting(const Option *option)
{
    return option->code == code_of(option->name);
}
