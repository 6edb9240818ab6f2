/* Every option, by its name. The command's parser, its help and its completion, the rules and the
 * hints all go by this table. */
#include "options/settings.h"

#include "io/error.h"
#include "options/values.h"

#define AT(member)                                                                                 \
    offsetof(Bs2mimeOptions, member), sizeof(__typeof__(((Bs2mimeOptions *)NULL)->member))
#define AS_GIVEN "as it was given, for a result that does not record it"
#define SWITCH   "false|true"

enum {
    DECODE = 1 << BS2MIME_ACTION_DECODE,
    ENCODE = 1 << BS2MIME_ACTION_ENCODE,
    TEXT = 1 << BS2MIME_ACTION_TEXT,
    RESTORE = 1 << BS2MIME_ACTION_RESTORE,
    VERIFY = 1 << BS2MIME_ACTION_VERIFY,
    READING = DECODE | 1 << BS2MIME_ACTION_INSPECT,
    MAIL = READING | ENCODE,
    ALL = MAIL | TEXT
};

enum {
    LIST = BS2MIME_OPTION_IS_LIST,
    RUN = BS2MIME_OPTION_IS_FOR_RUN,
    MESSAGE = BS2MIME_OPTION_IS_FOR_MESSAGE
};

#define FOR_READ   BS2MIME_OPTION_GROUP_READING
#define FOR_RESULT BS2MIME_OPTION_GROUP_RESULT
#define FOR_PLACE  BS2MIME_OPTION_GROUP_PLACE
#define FOR_RULES  BS2MIME_OPTION_GROUP_RULES
#define FOR_LIMITS BS2MIME_OPTION_GROUP_LIMITS

/* In each group, the common ones come first. */
/* clang-format off */
static const Setting settings[] = {
    {"detect", value_set_choice, AT(detect), SWITCH, .group = FOR_READ, .uses = {
        {READING, NULL, "also convert EBCDIC text that has no label, or a wrong one"}}},
    {"format", value_set_choice, AT(format), "auto|message|mbox|mboxrd|mboxcl2|maildir|tree", .flags = RUN, .group = FOR_READ, .uses = {
        {MAIL | RESTORE, "message|mbox|mboxrd|mboxcl2|maildir|tree", "what INPUT is. It is recognised by default, but a tree must be named"},
        {TEXT, "tree", "convert each host file of a directory"},
        {VERIFY, "message|mbox|mboxrd|mboxcl2", "what the files are. It is recognised by default"}}},
    {"unpack", value_set_choice, AT(unpack), SWITCH, .group = FOR_READ, .uses = {
        {READING, NULL, "add the text of host files in zip, gzip, tar and uuencode"},
        {TEXT, NULL, "convert the host files in a zip or tar archive"}}},
    {"member", value_add_glob, AT(members), .flags = LIST | RUN, .group = FOR_READ, .uses = {
        {TEXT, "GLOB", "with --unpack, only those with this name, less its directories; may be repeated"}}},
    {"expect", value_add_expected, AT(expect), .flags = LIST, .group = FOR_READ, .uses = {
        {READING | TEXT, "NAME", "recognise only this charset; may be repeated"},
        {VERIFY, "NAME", AS_GIVEN}}},
    {"from", value_set_charset, AT(from), .group = FOR_READ, .uses = {
        {MAIL, "NAME", "read text as NAME, whatever its label says"},
        {TEXT, "NAME", "the charset to read (default: recognised)"},
        {VERIFY, "NAME", AS_GIVEN}}},
    {"records", value_set_records, AT(records.kind), .words = RECORDS_NAMES, .group = FOR_READ, .uses = {
        {READING, NULL, "the layout (default: lines; auto with --detect)"},
        {ENCODE, "lines|fixed:N|variable", "the layout to write (default: lines)"},
        {TEXT, NULL, "the layout of the EBCDIC side (default: auto; lines with --from)"},
        {VERIFY, NULL, AS_GIVEN}}},
    {"print-control", value_set_print_control, AT(records.print), .words = PRINT_NAMES, .group = FOR_READ, .uses = {
        {READING | TEXT, NULL, "the first byte of each record moves the paper"},
        {VERIFY, NULL, AS_GIVEN}}},
    {"key-length", value_set_number, AT(records.key_length), .most = 255, .may_be_zero = TRUE, .group = FOR_READ, .uses = {
        {READING | TEXT, "N", "drop an ISAM key of N bytes from each record"},
        {VERIFY, "N", AS_GIVEN}}},
    {"newline", value_set_newline, AT(newline), .words = "15|25|0a|0d15|0d25|0d0a", .group = FOR_READ, .uses = {
        {ALL, NULL, "the line end in EBCDIC, in hexadecimal (default: the charset's)"},
        {VERIFY, NULL, AS_GIVEN}}},
    {"attachments", value_add_glob, AT(attachments), .flags = LIST, .group = FOR_READ, .uses = {
        {MAIL, "GLOB", "also convert parts with this file name or type; may be repeated"}}},
    {"assume", value_set_charset, AT(assume), .group = FOR_READ, .uses = {
        {ENCODE, "NAME", "the charset of text that has no label and is not UTF-8"},
        {VERIFY, "NAME", AS_GIVEN}}},
    {"read-as", value_add_read_as, AT(read_as), .flags = LIST, .group = FOR_READ, .uses = {
        {MAIL, "LABEL=NAME", "read text with this label as NAME; may be repeated"},
        {VERIFY, "LABEL=NAME", AS_GIVEN}}},
    {"fallback", value_set_charset, AT(fallback), .group = FOR_READ, .uses = {
        {MAIL, "NAME", "try NAME if the first charset cannot convert a part"},
        {VERIFY, "NAME", AS_GIVEN}}},
    {"table", value_add_table, AT(tables), .flags = LIST, .group = FOR_READ, .uses = {
        {ALL | VERIFY, "NAME=FILE", "add a charset of your own"}}},
    {"keep-dkim", value_set_choice, AT(keep_dkim), SWITCH, .flags = MESSAGE, .group = FOR_READ, .uses = {
        {MAIL, NULL, "leave a message that is signed with DKIM or ARC"}}},

    {"to", value_set_charset, AT(to), .group = FOR_RESULT, .uses = {
        {ENCODE, "NAME", "the host's charset (default: OSD_EBCDIC_DF03_IRV, which has no umlauts)"},
        {TEXT, "NAME", "the charset to write (default: utf-8)"},
        {VERIFY, "NAME", AS_GIVEN}}},
    {"on-error", value_set_choice, AT(on_error), "keep|replace|translit|fail", .group = FOR_RESULT, .uses = {
        {MAIL, NULL, "if a character cannot be converted: keep (default) leaves the part; replace writes a mark; translit spells it; fail exits 65"},
        {TEXT, NULL, "if a character cannot be converted: keep (default) exits 65, or in a tree leaves the file; replace writes a mark; translit spells it"},
        {RESTORE, "keep|fail", "if a message cannot be restored: keep (default) leaves it; fail exits 65"}}},
    {"transfer-encoding", value_set_transfer_encoding, AT(transfer_encoding), .words = "auto|8bit|quoted-printable|base64", .group = FOR_RESULT, .uses = {
        {MAIL, NULL, "for converted parts (default: auto)"}}},
    {"suffix", value_set_suffix, AT(presentation.suffix), .group = FOR_RESULT, .uses = {
        {READING, ".EXT", "add this to a converted file's name, unless it has a text suffix"},
        {VERIFY, ".EXT", AS_GIVEN}}},
    {"bom", value_set_choice, AT(presentation.has_bom), SWITCH, .group = FOR_RESULT, .uses = {
        {READING | TEXT, NULL, "start converted files with a byte-order mark, for Excel"},
        {VERIFY, NULL, AS_GIVEN}}},
    {"inline", value_set_choice, AT(presentation.is_inline), SWITCH, .group = FOR_RESULT, .uses = {
        {READING, NULL, "mark converted text as inline, so that it is shown and indexed"},
        {VERIFY, NULL, AS_GIVEN}}},
    {"keep-original", value_set_choice, AT(keep_original), SWITCH, .group = FOR_RESULT, .uses = {
        {READING, NULL, "keep each host file in the message, as an attachment beside its text"}}},
    {"ascii-headers", value_set_choice, AT(ascii_headers), SWITCH, .group = FOR_RESULT, .uses = {
        {ENCODE, NULL, "spell the subject, display names and file names in ASCII"},
        {VERIFY, NULL, AS_GIVEN}}},
    {"no-trace", value_set_choice, AT(no_trace), SWITCH, .group = FOR_RESULT, .uses = {
        {MAIL, NULL, "add no X-MIME-Autoconverted field"}}},
    {"final-newline", value_set_choice, AT(final_newline), SWITCH, .flags = RUN, .group = FOR_RESULT, .uses = {
        {MAIL, NULL, "end the message with a line end, as a transport would"}}},

    {"backup-dir", value_set_text, AT(backup_dir), .flags = MESSAGE, .group = FOR_PLACE, .uses = {
        {ALL, "DIR", "first store each original there, so that \"bs2mime restore\" can bring it back"},
        {RESTORE, "DIR", "where the originals are"}}},

    {"config", value_set_rules, .flags = RUN, .group = FOR_RULES, .uses = {
        {ALL, "FILE", "rules for single messages and attachments, by subject, file name and more; see \"man bs2mime.conf\""}}},
    {"sender", value_set_text, AT(sender), .may_be_zero = TRUE, .flags = RUN, .group = FOR_RULES, .uses = {
        {ALL, "ADDRESS", "for the rules (default: the header's)"}}},
    {"recipient", value_add_recipient, .flags = RUN | LIST, .group = FOR_RULES, .uses = {
        {ALL, "ADDRESS", "for the rules (default: the header's); may be repeated"}}},
    {"client", value_set_client, AT(client), .flags = RUN, .group = FOR_RULES, .uses = {
        {ALL, "IP", "for the rules (default: 127.0.0.1)"}}},

    {"jobs", value_set_number, AT(jobs), .most = 256, .flags = RUN, .group = FOR_LIMITS, .uses = {
        {ALL | RESTORE | VERIFY, "N", "threads (default: one for each core; 16 or more to write many files)"}}},
    {"max-size", value_set_max_size, AT(max.size), .most = SIZE_MOST, .flags = MESSAGE, .group = FOR_LIMITS, .uses = {
        {MAIL | RESTORE, "BYTES", "leave what is larger (default: 4G)"},
        {TEXT, "BYTES", "refuse what is larger, or in a tree leave it (default: none; 4G in a tree and for gzip)"}}},
    {"max-header-size", value_set_number, AT(max.header_size), .most = HEADER_SIZE_MOST, .flags = MESSAGE, .group = FOR_LIMITS, .uses = {
        {MAIL | RESTORE, "BYTES", "leave a message with a larger header (default: 1M)"}}},
    {"max-parts", value_set_number, AT(max.parts), .most = PARTS_MOST, .flags = MESSAGE, .group = FOR_LIMITS, .uses = {
        {MAIL, "N", "leave one with more parts (default: 10000)"}}},
    {"max-depth", value_set_number, AT(max.depth), .most = DEPTH_MOST, .flags = MESSAGE, .group = FOR_LIMITS, .uses = {
        {MAIL, "N", "leave one that is nested deeper (default: 100)"}}},
    {"max-unpacked", value_set_number, AT(max.unpacked), .most = SIZE_MOST, .flags = MESSAGE, .group = FOR_LIMITS, .uses = {
        {READING | TEXT, "BYTES", "for all that --unpack unpacks (default: 64M)"}}},
    {"max-members", value_set_number, AT(max.members), .most = PARTS_MOST, .flags = MESSAGE, .group = FOR_LIMITS, .uses = {
        {READING | TEXT, "N", "for its members (default: 1000)"}}},
    {"max-archive-depth", value_set_number, AT(max.archive_depth), .most = ARCHIVE_DEPTH_MOST, .flags = MESSAGE, .group = FOR_LIMITS, .uses = {
        {READING | TEXT, "N", "for archives within archives (default: 3)"}}},

    /* For programs alone. */
    {"digests", value_set_choice, AT(digests), SWITCH, .flags = RUN},
    {"edits", value_set_choice, AT(edits), SWITCH, .flags = RUN},
    {"originals", value_set_choice, AT(originals), SWITCH, .flags = RUN},
    {"progress", value_set_choice, AT(progress), SWITCH, .flags = RUN},
    {"skip-file", value_set_skipped, .flags = RUN},
    {"verbose", value_set_choice, AT(verbose), SWITCH, .flags = RUN},
    {"wording", value_set_choice, AT(wording), "command|rules|part-rules", .flags = RUN},
};
/* clang-format on */

G_STATIC_ASSERT(G_N_ELEMENTS(settings) < 64);

/* NULL for none. */
static const Setting *find(const char *name)
{
    for (gsize i = 0; i < G_N_ELEMENTS(settings); i++)
        if (g_strcmp0(settings[i].name, name) == 0)
            return &settings[i];
    return NULL;
}

/* The value in a "NAME=VALUE" of this name; else NULL. */
static const char *value_in(const char *pair, const char *name)
{
    return g_str_has_prefix(pair, name) && pair[strlen(name)] == '=' ? pair + strlen(name) + 1
                                                                     : NULL;
}

static void remember(Bs2mimeOptions *options, const Setting *setting, const char *value)
{
    g_autoptr(GPtrArray) old = options->given;
    g_autofree char *pair = g_strconcat(setting->name, "=", value, NULL);

    options->given = g_ptr_array_new_with_free_func((GDestroyNotify)g_ref_string_release);
    for (guint i = 0; old && i < old->len; i++)
        if ((setting->flags & LIST) || !value_in(old->pdata[i], setting->name))
            g_ptr_array_add(options->given, g_ref_string_acquire(old->pdata[i]));
    g_ptr_array_add(options->given, g_ref_string_new(pair));
}

gboolean bs2mime_options_set(Bs2mimeOptions *options, const char *name, const char *value,
                             GError **error)
{
    g_return_val_if_fail(options != NULL && name != NULL && value != NULL, FALSE);

    const Setting *setting = find(name);
    if (!setting)
        return fail(error, BS2MIME_ERROR_OPTION, "there is no option \"%s\"", name);
    if (!setting->set(options, setting, value, error))
        return FALSE;
    remember(options, setting, value);
    options->set |= (guint64)1 << (setting - settings);
    return TRUE;
}

char *bs2mime_options_get(const Bs2mimeOptions *options, const char *name)
{
    g_return_val_if_fail(options != NULL && name != NULL, NULL);

    const Setting *setting = find(name);
    if (setting && setting->set == value_set_choice) {
        g_auto(GStrv) words = g_strsplit(setting->words, "|", -1);
        return g_strdup(words[G_STRUCT_MEMBER(int, options, setting->member)]);
    }

    guint64 number =
        setting && setting->most ? G_STRUCT_MEMBER(guint64, options, setting->member) : 0;
    if (number > 0)
        return g_strdup_printf("%" G_GUINT64_FORMAT, number);
    for (guint i = options->given ? options->given->len : 0; i-- > 0;)
        if (value_in(options->given->pdata[i], name))
            return g_strdup(value_in(options->given->pdata[i], name));
    return NULL;
}

char **bs2mime_options_get_all(const Bs2mimeOptions *options)
{
    g_return_val_if_fail(options != NULL, NULL);

    g_autoptr(GStrvBuilder) pairs = g_strv_builder_new();
    for (guint i = 0; options->given && i < options->given->len; i++)
        g_strv_builder_add(pairs, options->given->pdata[i]);
    return g_strv_builder_end(pairs);
}

char **bs2mime_list_options(void)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    for (gsize i = 0; i < G_N_ELEMENTS(settings); i++)
        g_strv_builder_add(names, settings[i].name);
    return g_strv_builder_end(names);
}

Bs2mimeOptionFlags bs2mime_option_get_flags(const char *name)
{
    const Setting *setting = find(name);

    return (Bs2mimeOptionFlags)(setting ? setting->flags : 0);
}

Bs2mimeOptionGroup bs2mime_option_get_group(const char *name)
{
    const Setting *setting = find(name);

    return setting ? setting->group : BS2MIME_OPTION_GROUP_OTHER;
}

static Use find_use(const Setting *setting, Bs2mimeAction action)
{
    for (gsize i = 0; setting && i < G_N_ELEMENTS(setting->uses); i++)
        if (setting->uses[i].actions >> action & 1)
            return setting->uses[i];
    return (Use){0};
}

const char *bs2mime_option_get_help(const char *name, Bs2mimeAction action)
{
    return find_use(find(name), action).help;
}

const char *bs2mime_option_get_syntax(const char *name, Bs2mimeAction action)
{
    const Setting *setting = find(name);
    Use use = find_use(setting, action);

    return use.syntax || !use.help || strcmp(setting->words, SWITCH) == 0 ? use.syntax
                                                                          : setting->words;
}

void settings_lay(Bs2mimeOptions *options, const Bs2mimeOptions *top, Bs2mimeAction action)
{
    for (gsize i = 0; top->set >> i; i++) {
        const Setting *setting = &settings[i];

        if (!(top->set >> i & 1) ||
            (action == BS2MIME_ACTION_TEXT && !find_use(setting, action).help))
            continue;
        memcpy(G_STRUCT_MEMBER_P(options, setting->member), G_STRUCT_MEMBER_P(top, setting->member),
               setting->size);
        if (setting->set == value_set_records)
            options->records.length = top->records.length;
        options->has_max_size |= setting->set == value_set_max_size;
    }
}

gboolean setting_takes_name(const char *name)
{
    const Setting *setting = find(name);

    return setting && !setting->words && !setting->most;
}
