#include "cli/arguments.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/spelling.h"

/* GOptionContext would convert every value by the locale's charset, and exits 1 on its own. */

const char arguments_help[] =
    "Usage: bs2mime decode   [OPTION...] [INPUT]   EBCDIC text parts to UTF-8\n"
    "       bs2mime encode   [OPTION...] [INPUT]   text parts to EBCDIC\n"
    "       bs2mime inspect  [--summary] [--json] [OPTION...] [INPUT...]   what decode would do\n"
    "       bs2mime text     [OPTION...] [INPUT]   a plain file, by default to UTF-8\n"
    "       bs2mime charsets [[--dump] NAME]       the list, one chart, or one table\n"
    "\n"
    "INPUT is a message, an emlx file, an mbox (also with gzip), a Maildir or a tree;\n"
    "by default, standard input. With --in-place there may be several.\n"
    "\n"
    "  -t, --to NAME         encode to NAME (default: OSD_EBCDIC_DF03_IRV)\n"
    "  -f, --from NAME       read text as NAME, whatever its label says\n"
    "  --read-as LABEL=NAME  read EBCDIC with this label as NAME\n"
    "  --fallback NAME       try NAME if the first charset cannot convert a part\n"
    "  --expect NAME         recognise only NAME; may be repeated\n"
    "  --assume NAME         encode: the charset of 8-bit text with no label\n"
    "  --on-error=WHAT       keep (default), replace, translit or fail\n"
    "  --transfer-encoding=E auto (default), 8bit, quoted-printable or base64\n"
    "  --newline=BYTES       the EBCDIC line end: 15, 25, 0a, 0d15, 0d25 or 0d0a\n"
    "  --records=KIND        auto, lines, fixed:N, variable, blocked, length2 or length4\n"
    "  --print-control=KIND  each record's first byte: none, bs2000, asa or machine\n"
    "  --key-length=N        drop an ISAM key of N bytes from each record\n"
    "  --table NAME=FILE     add a site's own table\n"
    "  --attachments GLOB    also decode unlabelled parts of this name or type\n"
    "  --detect              recognise EBCDIC text, with its charset and layout\n"
    "  --keep-dkim           leave a message signed with DKIM or ARC alone\n"
    "  --no-trace            add no X-MIME-Autoconverted header\n"
    "  --final-newline       end the message with a line end, as a transport would\n"
    "  --format=FORMAT       message, mbox, mboxrd, mboxcl2, maildir or tree\n"
    "  -o, --output PATH     write to PATH, which appears once it is complete\n"
    "  --in-place            replace INPUT, under the locks of delivery agents\n"
    "  -j, --jobs N          worker threads (default: by the number of cores)\n"
    "  --report FILE         write a line of JSON for each message with a change or a warning\n"
    "  --max-depth N, --max-parts N, --max-header-size BYTES, --max-size BYTES\n"
    "                        limits (default: 100, 10000, 1M, 4G)\n"
    "  -q, --quiet           no warnings\n"
    "  -v, --verbose         a closing summary\n"
    "  -h, --help, --version\n"
    "\n"
    "Exit status: 0 complete, 64 usage, 65 bad data, 66 no such input,\n"
    "75 read, write or lock failure, 78 bad table. See bs2mime(1).\n";

/* The commands, as bits. The first four are in the order of Bs2mimeAction. */
static const char *const commands[] = {"decode",   "encode", "inspect", "text",
                                       "charsets", "help",   NULL};
enum { DECODE = 1, ENCODE = 2, INSPECT = 4, TEXT = 8, CHARSETS = 16 };
enum {
    READING = DECODE | INSPECT,
    MAIL = READING | ENCODE,
    CONVERTING = MAIL | TEXT,
    ALL = CONVERTING | CHARSETS
};

enum { SETTING = 256, IN_PLACE, REPORT, JSON, SUMMARY, DUMP, VERSION };

typedef struct {
    const char *name;
    gboolean has_value;
    int code;
    unsigned commands; /* those on which it has an effect */
} Option;

/* Tables come first, so that any option may name one. */
static const Option options[] = {
    {"table", TRUE, SETTING, ALL},
    {"to", TRUE, 't', ENCODE | TEXT},
    {"from", TRUE, 'f', CONVERTING},
    {"jobs", TRUE, 'j', CONVERTING},
    {"read-as", TRUE, SETTING, MAIL},
    {"assume", TRUE, SETTING, ENCODE},
    {"expect", TRUE, SETTING, READING | TEXT},
    {"fallback", TRUE, SETTING, CONVERTING},
    {"on-error", TRUE, SETTING, CONVERTING},
    {"transfer-encoding", TRUE, SETTING, MAIL},
    {"newline", TRUE, SETTING, CONVERTING},
    {"records", TRUE, SETTING, CONVERTING},
    {"print-control", TRUE, SETTING, READING | TEXT},
    {"key-length", TRUE, SETTING, READING | TEXT},
    {"attachments", TRUE, SETTING, MAIL},
    {"format", TRUE, SETTING, CONVERTING},
    {"max-depth", TRUE, SETTING, MAIL},
    {"max-parts", TRUE, SETTING, MAIL},
    {"max-header-size", TRUE, SETTING, MAIL},
    {"max-size", TRUE, SETTING, CONVERTING},
    {"detect", FALSE, SETTING, READING},
    {"keep-dkim", FALSE, SETTING, MAIL},
    {"no-trace", FALSE, SETTING, MAIL},
    {"final-newline", FALSE, SETTING, MAIL},
    {"output", TRUE, 'o', ALL},
    {"in-place", FALSE, IN_PLACE, ALL},
    {"report", TRUE, REPORT, CONVERTING},
    {"json", FALSE, JSON, ALL},
    {"summary", FALSE, SUMMARY, INSPECT},
    {"dump", FALSE, DUMP, CHARSETS},
    {"quiet", FALSE, 'q', ALL},
    {"verbose", FALSE, 'v', CONVERTING},
    {"help", FALSE, 'h', ALL},
    {"version", FALSE, VERSION, ALL},
};

typedef struct {
    const Option *option;
    char *value;
} Given;

typedef struct {
    Arguments *arguments;
    GPtrArray *operands;
    GArray *given;
    guint command; /* its index */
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

static gboolean refuse_option(const char *word, GError **error)
{
    const char *names[G_N_ELEMENTS(options) + 1] = {NULL};
    g_autofree char *name = g_strndup(word, strcspn(word, "="));

    for (gsize i = 0; i < G_N_ELEMENTS(options); i++)
        names[i] = options[i].name;

    g_autofree char *advice =
        strlen(name) > 2 ? spelling_suggest(name + strspn(name, "-"), "--", names) : NULL;
    return misuse(error, "unknown option", word, advice);
}

static void take_option(Parse *parse, const Option *option)
{
    Arguments *arguments = parse->arguments;
    int code = option->code;

    g_array_append_val(parse->given, ((Given){option, option->has_value ? optarg : NULL}));
    if (code == 'o' || code == REPORT)
        *(code == 'o' ? &arguments->output : &arguments->report) = optarg;
    else if (code == 'h' || code == VERSION)
        arguments->task = code == 'h' ? TASK_HELP : TASK_VERSION;
    arguments->in_place |= code == IN_PLACE;
    arguments->json |= code == JSON;
    arguments->summary |= code == SUMMARY;
    arguments->dump |= code == DUMP;
    arguments->quiet |= code == 'q';
    arguments->verbose |= code == 'v';
}

static gboolean read_words(Parse *parse, char **argv, GError **error)
{
    struct option long_options[G_N_ELEMENTS(options) + 1] = {{0}};
    int count = (int)g_strv_length(argv);

    for (gsize i = 0; i < G_N_ELEMENTS(options); i++)
        long_options[i] =
            (struct option){options[i].name, options[i].has_value, NULL, options[i].code};
    opterr = 0;
    for (int code, index = -1, at = optind;
         (code = getopt_long(count, argv, "-:f:t:o:j:qvh", long_options, &index)) != -1;
         index = -1, at = optind) {
        if (code == ':')
            return misuse(error, "a value must follow", argv[at], NULL);

        /* An abbreviation that works today could be ambiguous tomorrow, so none does. */
        if (code == '?' ||
            (index >= 0 && strcspn(argv[at] + 2, "=") != strlen(options[index].name)))
            return refuse_option(argv[at], error);
        for (gsize i = 0; index < 0 && i < G_N_ELEMENTS(options); i++)
            index = options[i].code == code ? (int)i : -1;
        if (index < 0)
            g_ptr_array_add(parse->operands, optarg);
        else
            take_option(parse, &options[index]);
    }
    while (optind < count)
        g_ptr_array_add(parse->operands, argv[optind++]);
    return TRUE;
}

static gboolean read_operands(Parse *parse, GError **error)
{
    Arguments *arguments = parse->arguments;
    char **words = (char **)parse->operands->pdata;

    if (!*words)
        return misuse(error, "a command is needed: decode, encode, inspect, text or charsets", NULL,
                      NULL);
    while (commands[parse->command] && strcmp(commands[parse->command], *words) != 0)
        parse->command++;
    if (!commands[parse->command]) {
        g_autofree char *advice = spelling_suggest(*words, "", commands);
        return misuse(error, "unknown command", *words, advice);
    }

    if (1 << parse->command & CONVERTING)
        arguments->action = (Bs2mimeAction)parse->command;
    else
        arguments->task = 1 << parse->command == CHARSETS ? TASK_CHARSETS : TASK_HELP;
    arguments->inputs =
        g_strdupv(words[1] && !words[2] && strcmp(words[1], "-") == 0 ? words + 2 : words + 1);
    return TRUE;
}

static gboolean check_places(Parse *parse, GError **error)
{
    Arguments *arguments = parse->arguments;
    char **inputs = arguments->inputs;
    int command = 1 << parse->command;

    if (arguments->in_place && (arguments->output || !*inputs))
        return misuse(error, "--in-place needs a named input, and no -o", NULL, NULL);
    if ((command & (INSPECT | CHARSETS)) && (arguments->output || arguments->in_place))
        return misuse(error, "this command only prints, and takes neither -o nor --in-place", NULL,
                      NULL);
    if (arguments->json && command != INSPECT)
        return misuse(error, "--json belongs to inspect; decode and encode have --report", NULL,
                      NULL);
    if (arguments->dump && command == CHARSETS && !*inputs)
        return misuse(error, "--dump needs the name of a charset", NULL, NULL);
    if (*inputs && inputs[1] && command != INSPECT && !(arguments->in_place && (command & MAIL)))
        return misuse(error, "there can be only one input; the second is", inputs[1],
                      command & MAIL
                          ? " (to write to a file, use -o; to convert several, --in-place)"
                      : command == TEXT ? " (to write to a file, use -o)"
                                        : NULL);
    if (arguments->in_place)
        arguments->output = *inputs;
    else if (g_strcmp0(arguments->output, "-") == 0)
        arguments->output = NULL;
    return TRUE;
}

void arguments_suggest_charset(const Arguments *arguments, const char *name, GError *error)
{
    g_autofree char *list = bs2mime_describe_charsets(NULL, arguments->options, NULL);
    g_autofree char *all = g_strconcat(
        list, "utf-8 ISO-8859-1 ISO-8859-15 windows-1252 IBM037 IBM273 IBM500 IBM1047 IBM1141",
        NULL);
    g_auto(GStrv) names = g_strsplit_set(all, " \n", -1);
    g_autofree char *advice = spelling_suggest(name, "", (const char *const *)names);
    g_autofree char *message = error->message;

    error->message = g_strconcat(message, advice ? advice : " (see \"bs2mime charsets\")", NULL);
}

static gboolean apply(Arguments *arguments, const Given *given, GError **error)
{
    const Option *option = given->option;
    const char *value = given->value;

    if (bs2mime_options_set(arguments->options, option->name, value ? value : "true", error)) {
        g_ptr_array_add(arguments->settings,
                        g_strconcat("--", option->name, value ? "=" : NULL, value, NULL));
        return TRUE;
    }

    const char *charset = option->code == 'f' || option->code == 't' ||
                                  strcmp(option->name, "fallback") == 0 ||
                                  strcmp(option->name, "expect") == 0
                              ? value
                              : NULL;
    if (value && strcmp(option->name, "read-as") == 0 && strchr(value, '='))
        charset = strchr(value, '=') + 1;
    if (charset)
        arguments_suggest_charset(arguments, charset, *error);
    return FALSE;
}

static gboolean apply_settings(const Parse *parse, GError **error)
{
    Arguments *arguments = parse->arguments;
    const Given *first = (Given *)parse->given->data,
                *end = first ? first + parse->given->len : NULL;

    for (int wants_table = 1; wants_table >= 0; wants_table--)
        for (const Given *given = first; given < end; given++)
            if ((given->option == options) == wants_table &&
                (given->option->code == SETTING ||
                 (given->option->code < SETTING && strchr("ftj", given->option->code))) &&
                !apply(arguments, given, error))
                return FALSE;
    for (const Given *given = first; given < end && !arguments->quiet; given++)
        if (!(given->option->commands >> parse->command & 1))
            fprintf(stderr, "bs2mime: --%s has no effect on %s\n", given->option->name,
                    commands[parse->command]);
    arguments->summary &= arguments->action == BS2MIME_ACTION_INSPECT;
    if (arguments->verbose || (arguments->action == BS2MIME_ACTION_TEXT && isatty(STDERR_FILENO)))
        bs2mime_options_set(arguments->options, "verbose", "true", NULL);
    return !arguments->report || bs2mime_options_set(arguments->options, "digests", "true", error);
}

gboolean arguments_parse(Arguments *arguments, char **argv, GError **error)
{
    g_autoptr(GPtrArray) operands = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    g_autoptr(GArray) given = g_array_new(FALSE, FALSE, sizeof(Given));
    Parse parse = {arguments, operands, given, 0};

    *arguments = (Arguments){.options = bs2mime_options_new(),
                             .settings = g_ptr_array_new_with_free_func(g_free)};
    if (!read_words(&parse, argv, error) ||
        (arguments->task == TASK_CONVERT && !read_operands(&parse, error)))
        return FALSE;
    return arguments->task >= TASK_HELP ||
           (check_places(&parse, error) && apply_settings(&parse, error));
}

const char *arguments_value(const Arguments *arguments, const char *start)
{
    for (guint i = arguments->settings->len; i-- > 0;)
        if (g_str_has_prefix(arguments->settings->pdata[i], start))
            return (char *)arguments->settings->pdata[i] + strlen(start);
    return NULL;
}

gboolean arguments_suits_text(const char *setting)
{
    gsize length = strcspn(setting += strlen("--"), "=");

    for (gsize i = 0; i < G_N_ELEMENTS(options); i++)
        if (strlen(options[i].name) == length && strncmp(options[i].name, setting, length) == 0)
            return (options[i].commands & TEXT) && strcmp(options[i].name, "fallback") != 0;
    return FALSE;
}

void arguments_clear(Arguments *arguments)
{
    bs2mime_options_free(arguments->options);
    g_clear_pointer(&arguments->settings, g_ptr_array_unref);
    g_strfreev(arguments->inputs);
}
