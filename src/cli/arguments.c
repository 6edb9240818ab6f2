#include "cli/arguments.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/charset-names.h"
#include "cli/help.h"
#include "cli/spelling.h"

/* GOptionContext would convert every value by the locale's charset, and exits 1 on its own. */

/* As iconv calls them. */
static const Option aliases[] = {{"from-code", "NAME", 'f', 0, NULL},
                                 {"to-code", "NAME", 't', 0, NULL}};

typedef struct {
    const Option *option;
    char *value;
} Given;

typedef struct {
    Arguments *arguments;
    GPtrArray *operands;
    GArray *given;
} Parse;

/* `advice` is what follows; NULL for the usual. */
static gboolean misuse(GError **error, const char *problem, const char *word, const char *advice)
{
    g_autofree char *safe = word ? g_strescape(word, NULL) : NULL;

    g_set_error(error, BS2MIME_ERROR, BS2MIME_ERROR_OPTION, "%s%s%s%s%s", problem,
                safe ? " \"" : "", safe ? safe : "", safe ? "\"" : "",
                advice ? advice : " (see bs2mime --help)");
    return FALSE;
}

/* For iconv's ways to skip what does not convert. */
static gboolean refuse_dropping(const char *word, GError **error)
{
    return misuse(error, "no character is dropped in silence, so there is no", word,
                  " (try --on-error=replace)");
}

static gboolean refuse_option(const char *word, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    g_autofree char *name = g_strndup(word, strcspn(word, "="));

    if (strcmp(word, "-c") == 0)
        return refuse_dropping(word, error);
    for (const Option *option = option_table(); option->name; option++)
        g_ptr_array_add(names, (char *)option->name);

    g_autofree char *advice = strlen(name) > 2 ? spelling_suggest(name + strspn(name, "-"), "--",
                                                                  (const char *const *)names->pdata)
                                               : NULL;
    return misuse(error, "unknown option", word, advice);
}

static void take_option(Parse *parse, const Option *option)
{
    Arguments *arguments = parse->arguments;
    int code = option->code;

    g_array_append_val(parse->given, ((Given){option, option->value ? optarg : NULL}));
    if (code == 'o' || code == REPORT)
        *(code == 'o' ? &arguments->output : &arguments->report) = optarg;
    else if (code == 'h' || code == VERSION)
        arguments->task = code == 'h' ? TASK_HELP : TASK_VERSION;
    arguments->in_place |= code == IN_PLACE;
    arguments->json |= code == JSON;
    arguments->summary |= code == SUMMARY || code == PRINT_RULES;
    arguments->print_rules |= code == PRINT_RULES;
    arguments->list |= code == 'l';
    arguments->null |= code == '0';
    arguments->dump |= code == DUMP;
    arguments->quiet |= code == 'q';
    arguments->verbose |= code == 'v';
}

static gboolean read_words(Parse *parse, char **argv, GError **error)
{
    g_autoptr(GArray) rows = g_array_new(TRUE, TRUE, sizeof(struct option));
    const Option *options = option_table();
    int count = (int)g_strv_length(argv);

    for (const Option *option = options; option->name; option++)
        g_array_append_val(
            rows, ((struct option){option->name, option->value != NULL, NULL, option->code}));
    for (gsize i = 0; i < G_N_ELEMENTS(aliases); i++)
        g_array_append_val(rows, ((struct option){aliases[i].name, TRUE, NULL, aliases[i].code}));

    const struct option *long_options = &g_array_index(rows, struct option, 0);
    opterr = 0;
    for (int code, index = -1, at = optind;
         (code = getopt_long(count, argv, "-:f:t:o:j:l0qvh", long_options, &index)) != -1;
         index = -1, at = optind) {
        if (code == ':')
            return misuse(error, "a value must follow", argv[at], NULL);

        /* An abbreviation that works today could be ambiguous tomorrow, so none does. */
        if (code == '?' ||
            (index >= 0 && strcspn(argv[at] + 2, "=") != strlen(long_options[index].name)))
            return refuse_option(code == '?' && optopt == 'c' ? "-c" : argv[at], error);
        for (int i = 0; code < SETTING && options[i].name; i++)
            index = options[i].code == code ? i : index;
        if (index < 0)
            g_ptr_array_add(parse->operands, optarg);
        else
            take_option(parse, &options[index]);
    }
    while (optind < count)
        g_ptr_array_add(parse->operands, argv[optind++]);
    return TRUE;
}

/* NULL for none. */
static const Command *find_command(const char *word)
{
    const Command *command = commands;

    while (command->name && g_strcmp0(command->name, word) != 0)
        command++;
    return command->name ? command : NULL;
}

static gboolean refuse_command(const Parse *parse, const char *word, GError **error)
{
    const char *names[16] = {"help"};
    gboolean has_charset = FALSE;

    for (guint i = 0; i < parse->given->len; i++)
        has_charset |= g_strcmp0(g_array_index(parse->given, Given, i).option->value, "NAME") == 0;
    if (has_charset && (!word || g_file_test(word, G_FILE_TEST_EXISTS)))
        return misuse(error, "a command is needed", NULL,
                      "; for what iconv does, put \"text\" after \"bs2mime\"");
    if (!word)
        return misuse(error, "a command is needed, such as decode, encode, inspect or text", NULL,
                      NULL);
    for (gsize i = 0; commands[i].name; i++)
        names[i + 1] = commands[i].name;

    g_autofree char *fitting =
        g_file_test(word, G_FILE_TEST_EXISTS) ? help_command_for(word) : NULL;
    g_autofree char *advice = spelling_suggest(word, "", names);
    return fitting ? misuse(error, "a command is needed; try: ", NULL, fitting)
                   : misuse(error, "unknown command", word, advice);
}

static gboolean read_operands(Parse *parse, GError **error)
{
    Arguments *arguments = parse->arguments;
    char **words = (char **)parse->operands->pdata;

    if (g_strcmp0(*words, "help") == 0)
        arguments->task = TASK_HELP, words++;

    /* As iconv's does, it lists the charsets, unless there is something else to list. */
    gboolean lists_charsets =
        arguments->list && g_strcmp0(*words, "inspect") != 0 && (!*words || !words[1]);
    arguments->command = find_command(lists_charsets ? "charsets" : *words);
    if (arguments->task >= TASK_HELP)
        return TRUE;
    if (!arguments->command)
        return refuse_command(parse, *words, error);
    if (arguments->command == find_command("charsets"))
        arguments->task = TASK_CHARSETS;
    else
        arguments->action = (Bs2mimeAction)(arguments->command - commands);
    words += *words != NULL;
    arguments->inputs =
        g_strdupv(*words && !words[1] && strcmp(*words, "-") == 0 ? words + 1 : words);
    return TRUE;
}

static gboolean check_places(Parse *parse, GError **error)
{
    Arguments *arguments = parse->arguments;
    char **inputs = arguments->inputs;
    int command = 1 << (arguments->command - commands);
    gboolean is_mail = command & (DECODE | ENCODE | RESTORE);

    if (arguments->in_place && (arguments->output || !*inputs))
        return misuse(error, "--in-place needs a named input, and no -o", NULL, NULL);
    if ((command & (INSPECT | VERIFY | CHARSETS)) && (arguments->output || arguments->in_place))
        return misuse(error, "this command only prints, and takes neither -o nor --in-place", NULL,
                      NULL);
    if (arguments->json && command != INSPECT)
        return misuse(error, "--json belongs to inspect; decode and encode have --report", NULL,
                      NULL);
    if (arguments->null && command == INSPECT &&
        (!arguments->list || arguments->json || arguments->summary))
        return misuse(error, "-0 needs --list, and neither --json nor --summary", NULL, NULL);
    if (arguments->print_rules && arguments->json)
        return misuse(error, "--print-rules prints a rules file, and takes no --json", NULL, NULL);
    if (arguments->dump && command == CHARSETS && !*inputs)
        return misuse(error, "--dump needs the name of a charset", NULL, NULL);
    if (command == VERIFY && g_strv_length(inputs) != 2)
        return misuse(error, "verify needs two inputs: the original, and the copy", NULL, NULL);
    if (*inputs && inputs[1] && !(command & (INSPECT | VERIFY)) &&
        !(arguments->in_place && is_mail))
        return misuse(error, "there can be only one input; the second is", inputs[1],
                      is_mail ? " (to write to a file, use -o; to convert several, --in-place)"
                      : command == TEXT ? " (to write to a file, use -o)"
                                        : NULL);
    if (arguments->in_place)
        arguments->output = *inputs;
    else if (g_strcmp0(arguments->output, "-") == 0)
        arguments->output = NULL;
    return TRUE;
}

static gboolean apply(Arguments *arguments, const Given *given, GError **error)
{
    const Option *option = given->option;
    gboolean is_charset = g_strcmp0(option->value, "NAME") == 0;
    const char *suffix = is_charset ? strstr(given->value, "//") : NULL;
    g_autofree char *value = suffix ? g_strndup(given->value, (gsize)(suffix - given->value))
                                    : g_strdup(given->value ? given->value : "true");
    g_autofree char *wishes = suffix ? g_ascii_strup(suffix, -1) : NULL;

    if (wishes && strstr(wishes, "TRANSLIT"))
        bs2mime_options_set(arguments->options, "on-error", "translit", NULL);
    else if (wishes && strstr(wishes, "IGNORE"))
        return refuse_dropping("//IGNORE", error);
    if (bs2mime_options_set(arguments->options, option->name, value, error))
        return TRUE;
    if (is_charset || (strcmp(option->name, "read-as") == 0 && strchr(value, '=')))
        charset_names_advise(*error, is_charset ? value : strchr(value, '=') + 1,
                             arguments->options);
    return FALSE;
}

static gboolean apply_settings(const Parse *parse, GError **error)
{
    Arguments *arguments = parse->arguments;
    const Given *first = (Given *)parse->given->data,
                *end = first ? first + parse->given->len : NULL;

    /* Tables come first, so that any option may name one. */
    for (int wants_table = 1; wants_table >= 0; wants_table--)
        for (const Given *given = first; given < end; given++)
            if ((strcmp(given->option->name, "table") == 0) == wants_table &&
                option_is_setting(given->option) && !apply(arguments, given, error))
                return FALSE;
    for (const Given *given = first; given < end && !arguments->quiet; given++) {
        const char *name = given->option->name;

        if (!(option_commands(name) >> (arguments->command - commands) & 1) &&
            !(given->option->code == 'l' && arguments->task == TASK_CHARSETS))
            fprintf(stderr, "bs2mime: --%s has no effect on %s\n", name, arguments->command->name);
    }

    const Bs2mimeRules *rules = bs2mime_options_get_rules(arguments->options);
    for (const char *const *line = rules && !arguments->quiet ? bs2mime_rules_get_warnings(rules)
                                                              : NULL;
         line && *line; line++)
        fprintf(stderr, "bs2mime: %s\n", *line);
    if (!rules && (arguments_have(arguments, "sender") || arguments_have(arguments, "recipient") ||
                   arguments_have(arguments, "client")))
        return misuse(error,
                      "--sender, --recipient and --client choose among the rules of --config", NULL,
                      NULL);
    if (arguments->print_rules && arguments->action == BS2MIME_ACTION_INSPECT) {
        bs2mime_options_set(arguments->options, "detect", "true", NULL);
        bs2mime_options_set(arguments->options, "wording", "part-rules", NULL);
    }
    arguments->summary &= arguments->action == BS2MIME_ACTION_INSPECT;
    arguments->list &= arguments->action == BS2MIME_ACTION_INSPECT;
    if (arguments->verbose || (arguments->action == BS2MIME_ACTION_TEXT && isatty(STDERR_FILENO)))
        bs2mime_options_set(arguments->options, "verbose", "true", NULL);
    return !arguments->report || bs2mime_options_set(arguments->options, "digests", "true", error);
}

gboolean arguments_parse(Arguments *arguments, char **argv, GError **error)
{
    g_autoptr(GPtrArray) operands = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    g_autoptr(GArray) given = g_array_new(FALSE, FALSE, sizeof(Given));
    Parse parse = {arguments, operands, given};

    *arguments = (Arguments){.options = bs2mime_options_new()};
    if (!read_words(&parse, argv, error) || !read_operands(&parse, error))
        return FALSE;
    return arguments->task >= TASK_HELP ||
           (check_places(&parse, error) && apply_settings(&parse, error));
}

gboolean arguments_have(const Arguments *arguments, const char *name)
{
    g_autofree char *value = bs2mime_options_get(arguments->options, name);

    return value && strcmp(value, "false") != 0;
}

void arguments_clear(Arguments *arguments)
{
    bs2mime_options_free(arguments->options);
    g_strfreev(arguments->inputs);
}
