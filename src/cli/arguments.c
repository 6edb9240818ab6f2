#include "cli/arguments.h"

#include <getopt.h>
#include <string.h>

/* GOptionContext would convert every value by the locale's charset, and exits 1 on its own. */

const char arguments_help[] =
    "Usage: bs2mime decode   [OPTION...] [INPUT]   EBCDIC text parts to UTF-8\n"
    "       bs2mime encode   [OPTION...] [INPUT]   text parts to EBCDIC\n"
    "       bs2mime inspect  [--json] [OPTION...] [INPUT]   what decode would do\n"
    "       bs2mime text     [OPTION...] [INPUT]   a plain file, by default to UTF-8\n"
    "       bs2mime charsets [NAME]                the list, or one chart\n"
    "\n"
    "INPUT is a message, an mbox or a Maildir; by default, standard input.\n"
    "\n"
    "  --to NAME             encode to NAME (default: OSD_EBCDIC_DF03_IRV)\n"
    "  --from NAME           read EBCDIC as NAME, whatever its label says\n"
    "  --read-as LABEL=NAME  read EBCDIC with this label as NAME\n"
    "  --fallback NAME       try NAME if the first charset cannot convert a part\n"
    "  --on-error=WHAT       keep (default), replace, translit or fail\n"
    "  --transfer-encoding=E auto (default), 8bit, quoted-printable or base64\n"
    "  --newline=BYTES       the EBCDIC line end: 15, 25, 0d15 or 0d25\n"
    "  --records=KIND        auto, lines, fixed:N, variable, blocked, length2 or length4\n"
    "  --print-control=KIND  each record's first byte: none, bs2000, asa or machine\n"
    "  --key-length=N        drop an ISAM key of N bytes from each record\n"
    "  --table NAME=FILE     add a site's own table\n"
    "  --attachments GLOB    also decode unlabelled parts of this name or type\n"
    "  --detect              recognise EBCDIC text, with its charset and layout\n"
    "  --keep-dkim           leave a message signed with DKIM or ARC alone\n"
    "  --no-trace            add no X-MIME-Autoconverted header\n"
    "  --final-newline       end the message with a line end, as a transport would\n"
    "  --format=FORMAT       message, mbox, mboxrd, mboxcl2 or maildir\n"
    "  -o, --output PATH     write to PATH, which appears once it is complete\n"
    "  --in-place            replace INPUT, under the locks of delivery agents\n"
    "  -j, --jobs N          worker threads (default: one for each core)\n"
    "  --report FILE         write a line of JSON for each message with a change or a warning\n"
    "  --max-depth N, --max-parts N, --max-header-size BYTES, --max-size BYTES\n"
    "                        limits (default: 100, 10000, 1M, 4G)\n"
    "  -q, --quiet           no warnings\n"
    "  -v, --verbose         a closing summary\n"
    "  -h, --help, --version\n"
    "\n"
    "Exit status: 0 complete, 64 usage, 65 bad data, 66 no such input,\n"
    "75 read, write or lock failure, 78 bad table. See bs2mime(1).\n";

enum { SETTING = 256, TABLE, IN_PLACE, REPORT, JSON, VERSION };

static const struct option long_options[] = {
    {"to", required_argument, NULL, SETTING},
    {"from", required_argument, NULL, SETTING},
    {"fallback", required_argument, NULL, SETTING},
    {"on-error", required_argument, NULL, SETTING},
    {"transfer-encoding", required_argument, NULL, SETTING},
    {"newline", required_argument, NULL, SETTING},
    {"records", required_argument, NULL, SETTING},
    {"print-control", required_argument, NULL, SETTING},
    {"key-length", required_argument, NULL, SETTING},
    {"read-as", required_argument, NULL, SETTING},
    {"attachments", required_argument, NULL, SETTING},
    {"format", required_argument, NULL, SETTING},
    {"max-depth", required_argument, NULL, SETTING},
    {"max-parts", required_argument, NULL, SETTING},
    {"max-header-size", required_argument, NULL, SETTING},
    {"max-size", required_argument, NULL, SETTING},
    {"detect", no_argument, NULL, SETTING},
    {"keep-dkim", no_argument, NULL, SETTING},
    {"no-trace", no_argument, NULL, SETTING},
    {"final-newline", no_argument, NULL, SETTING},
    {"table", required_argument, NULL, TABLE},
    {"jobs", required_argument, NULL, 'j'},
    {"output", required_argument, NULL, 'o'},
    {"in-place", no_argument, NULL, IN_PLACE},
    {"report", required_argument, NULL, REPORT},
    {"json", no_argument, NULL, JSON},
    {"quiet", no_argument, NULL, 'q'},
    {"verbose", no_argument, NULL, 'v'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, VERSION},
    {NULL, 0, NULL, 0},
};

typedef struct {
    Arguments *arguments;
    GPtrArray *operands, *tables;
    GPtrArray *settings; /* a name, its value, and so on */
    gboolean in_place;
} Parse;

static gboolean misuse(GError **error, const char *problem, const char *word)
{
    g_autofree char *safe = word ? g_strescape(word, NULL) : NULL;

    g_set_error(error, BS2MIME_ERROR, BS2MIME_ERROR_OPTION, "%s%s%s%s (see bs2mime --help)",
                problem, safe ? " \"" : "", safe ? safe : "", safe ? "\"" : "");
    return FALSE;
}

static void take_option(Parse *parse, int code, const char *name)
{
    Arguments *arguments = parse->arguments;

    if (code == SETTING || code == 'j') {
        g_ptr_array_add(parse->settings, (char *)(code == 'j' ? "jobs" : name));
        g_ptr_array_add(parse->settings, optarg ? optarg : (char *)"true");
    } else if (code == 1 || code == TABLE) {
        g_ptr_array_add(code == TABLE ? parse->tables : parse->operands, optarg);
    } else if (code == 'o' || code == REPORT) {
        *(code == 'o' ? &arguments->output : &arguments->report) = optarg;
    } else if (code == 'h' || code == VERSION) {
        arguments->task = code == 'h' ? TASK_HELP : TASK_VERSION;
    }
    parse->in_place |= code == IN_PLACE;
    arguments->json |= code == JSON;
    arguments->quiet |= code == 'q';
    arguments->verbose |= code == 'v';
}

/* An abbreviation that works today could be ambiguous tomorrow, so none does. */
static gboolean is_spelled_out(const char *word, const char *name)
{
    return strcspn(word + 2, "=") == strlen(name);
}

static gboolean read_words(Parse *parse, char **argv, GError **error)
{
    int count = (int)g_strv_length(argv);

    opterr = 0;
    for (int code, index = -1, at = optind;
         (code = getopt_long(count, argv, "-:o:j:qvh", long_options, &index)) != -1;
         index = -1, at = optind) {
        if (code == ':')
            return misuse(error, "a value must follow", argv[at]);
        if (code == '?' || (index >= 0 && !is_spelled_out(argv[at], long_options[index].name)))
            return misuse(error, "unknown option", argv[at]);
        take_option(parse, code, index < 0 ? NULL : long_options[index].name);
    }
    while (optind < count)
        g_ptr_array_add(parse->operands, argv[optind++]);
    return TRUE;
}

static gboolean read_operands(Parse *parse, GError **error)
{
    static const char *const commands[] = {
        [BS2MIME_ACTION_DECODE] = "decode",
        [BS2MIME_ACTION_ENCODE] = "encode",
        [BS2MIME_ACTION_INSPECT] = "inspect",
        [BS2MIME_ACTION_TEXT] = "text",
    };
    Arguments *arguments = parse->arguments;
    const GPtrArray *operands = parse->operands;
    gsize index = 0;

    if (operands->len == 0)
        return misuse(error, "a command is needed: decode, encode, inspect, text or charsets",
                      NULL);
    while (index < G_N_ELEMENTS(commands) && strcmp(commands[index], operands->pdata[0]) != 0)
        index++;
    if (index < G_N_ELEMENTS(commands))
        arguments->action = (Bs2mimeAction)index;
    else if (strcmp(operands->pdata[0], "charsets") == 0)
        arguments->task = TASK_CHARSETS;
    else
        return misuse(error, "unknown command", operands->pdata[0]);

    if (operands->len > 2)
        return misuse(error, "there can be only one input; the second is", operands->pdata[2]);
    if (operands->len == 2 && strcmp(operands->pdata[1], "-") != 0)
        arguments->operand = operands->pdata[1];
    return TRUE;
}

static gboolean check_places(Parse *parse, GError **error)
{
    Arguments *arguments = parse->arguments;
    gboolean is_inspect = arguments->action == BS2MIME_ACTION_INSPECT;

    if (parse->in_place && (arguments->output || !arguments->operand))
        return misuse(error, "--in-place needs a named input, and no -o", NULL);
    if ((is_inspect || arguments->task == TASK_CHARSETS) && (arguments->output || parse->in_place))
        return misuse(error, "this command only prints, and takes neither -o nor --in-place", NULL);
    if (arguments->json && !is_inspect)
        return misuse(error, "--json belongs to inspect; decode and encode have --report", NULL);
    if (parse->in_place)
        arguments->output = arguments->operand;
    else if (g_strcmp0(arguments->output, "-") == 0)
        arguments->output = NULL;
    return TRUE;
}

/* Tables come first, so that any option may name one. */
static gboolean apply_settings(const Parse *parse, GError **error)
{
    Bs2mimeOptions *options = parse->arguments->options;
    gpointer *settings = parse->settings->pdata;

    for (guint i = 0; i < parse->tables->len; i++)
        if (!bs2mime_options_set(options, "table", parse->tables->pdata[i], error))
            return FALSE;
    for (guint i = 0; i < parse->settings->len; i += 2)
        if (!bs2mime_options_set(options, settings[i], settings[i + 1], error))
            return FALSE;
    return !parse->arguments->report || bs2mime_options_set(options, "digests", "true", error);
}

gboolean arguments_parse(Arguments *arguments, char **argv, GError **error)
{
    g_autoptr(GPtrArray) operands = g_ptr_array_new();
    g_autoptr(GPtrArray) tables = g_ptr_array_new();
    g_autoptr(GPtrArray) settings = g_ptr_array_new();
    Parse parse = {arguments, operands, tables, settings, FALSE};

    *arguments = (Arguments){.options = bs2mime_options_new()};
    if (!read_words(&parse, argv, error))
        return FALSE;
    return arguments->task != TASK_CONVERT ||
           (read_operands(&parse, error) && check_places(&parse, error) &&
            apply_settings(&parse, error));
}

void arguments_clear(Arguments *arguments)
{
    bs2mime_options_free(arguments->options);
}
