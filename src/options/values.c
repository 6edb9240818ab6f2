#include "options/values.h"

#include <errno.h>
#include <fcntl.h>

#include "charset/system.h"
#include "charset/table.h"
#include "filters/foreign.h"
#include "io/error.h"
#include "io/fd.h"
#include "io/input.h"

#define TABLE_FILE_MAX (1 << 20)

#define MEMBER(type) G_STRUCT_MEMBER(type, options, setting->member)

/* Returns the value's place among the words; -1 if it is not there. */
static int choose(const Setting *setting, const char *value, GError **error)
{
    g_auto(GStrv) list = g_strsplit(setting->words, "|", -1);

    for (int i = 0; list[i]; i++)
        if (g_ascii_strcasecmp(list[i], value) == 0)
            return i;
    fail(error, BS2MIME_ERROR_OPTION, "%s must be %s, not \"%s\"", setting->name, setting->words,
         value);
    return -1;
}

/* For a flag, or an enum whose values are in the order of the words. */
gboolean value_set_choice(Bs2mimeOptions *options, const Setting *setting, const char *value,
                          GError **error)
{
    int index = choose(setting, value, error);

    if (index >= 0)
        MEMBER(int) = index;
    return index >= 0;
}

gboolean value_set_number(Bs2mimeOptions *options, const Setting *setting, const char *value,
                          GError **error)
{
    static const char units[] = "KMG";
    gsize length = strlen(value);
    const char *unit = length > 0 ? strchr(units, g_ascii_toupper(value[length - 1])) : NULL;
    unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;
    g_autofree char *digits = g_strndup(value, length - (unit != NULL));
    guint64 number;

    if (setting->most >> shift == 0 ||
        !g_ascii_string_to_unsigned(digits, 10, !setting->may_be_zero, setting->most >> shift,
                                    &number, NULL))
        return fail(error, BS2MIME_ERROR_OPTION,
                    "%s must be a number from %d to %" G_GUINT64_FORMAT ", not \"%s\"",
                    setting->name, !setting->may_be_zero, setting->most, value);
    MEMBER(guint64) = number << shift;
    return TRUE;
}

gboolean value_set_max_size(Bs2mimeOptions *options, const Setting *setting, const char *value,
                            GError **error)
{
    if (!value_set_number(options, setting, value, error))
        return FALSE;
    options->has_max_size = TRUE;
    return TRUE;
}

gboolean value_set_charset(Bs2mimeOptions *options, const Setting *setting, const char *value,
                           GError **error)
{
    gboolean is_read = strcmp(setting->name, "from") == 0 || strcmp(setting->name, "assume") == 0;
    CharsetChoice choice = {TRUE, .charset = options_find_charset(options, value)};

    /* GMime is asked for the names that mailers use. */
    options_resolve(NULL);
    if (!choice.charset && !charset_names_match(value, "utf-8") &&
        !foreign_find(charset_names_match(value, "utf-16") ? "UTF-16" : value, choice.foreign))
        return fail(error, BS2MIME_ERROR_OPTION, "\"%s\" is not a known charset", value);

    const Charset *table = *choice.foreign && !is_read ? system_table(choice.foreign) : NULL;
    if (table) {
        choice = (CharsetChoice){TRUE, .charset = system_under_mime_name(table)};
    } else if (choice.charset && choice.charset->is_multibyte && !is_read) {
        g_strlcpy(choice.foreign, choice.charset->name, sizeof choice.foreign);
        choice.single_bytes = g_steal_pointer(&choice.charset);
    }
    MEMBER(CharsetChoice) = choice;
    return TRUE;
}

gboolean value_set_transfer_encoding(Bs2mimeOptions *options, const Setting *setting,
                                     const char *value, GError **error)
{
    if (choose(setting, value, error) < 0)
        return FALSE;
    options->transfer_encoding = g_mime_content_encoding_from_string(value);
    return TRUE;
}

gboolean value_set_newline(Bs2mimeOptions *options, const Setting *setting, const char *value,
                           GError **error)
{
    int index = choose(setting, value, error);

    if (index >= 0)
        options->newline = (Newline){(guint8[]){EBCDIC_NL, EBCDIC_LF, '\n'}[index % 3], index >= 3};
    return index >= 0;
}

gboolean value_set_records(Bs2mimeOptions *options, const Setting *setting, const char *value,
                           GError **error)
{
    gboolean is_fixed = g_ascii_strncasecmp(value, "fixed:", 6) == 0;
    int index = choose(setting, is_fixed ? "fixed:N" : value, error);
    guint64 length = 0;

    if (index < 0)
        return FALSE;
    if (is_fixed && !g_ascii_string_to_unsigned(value + 6, 10, 1, RECORD_MAX, &length, NULL))
        return fail(error, BS2MIME_ERROR_OPTION,
                    "in %s, fixed:N needs an N from 1 to %d, not \"%s\"", setting->name, RECORD_MAX,
                    value + 6);
    options->records.kind = (RecordsKind)(RECORDS_AUTO + index);
    options->records.length = (guint32)length;
    return TRUE;
}

gboolean value_set_print_control(Bs2mimeOptions *options, const Setting *setting, const char *value,
                                 GError **error)
{
    int index = choose(setting, value, error);

    if (index >= 0)
        options->records.print = (PrintControl)(PRINT_NONE + index);
    return index >= 0;
}

/* Replaces a list of reference-counted items with a longer one; copies keep the old. */
static void extend(GPtrArray **list, gpointer item)
{
    GPtrArray *longer = g_ptr_array_new_with_free_func(g_atomic_rc_box_release);

    for (guint i = 0; *list && i < (*list)->len; i++)
        g_ptr_array_add(longer, g_atomic_rc_box_acquire((*list)->pdata[i]));
    g_ptr_array_add(longer, item);
    if (*list)
        g_ptr_array_unref(*list);
    *list = longer;
}

gboolean value_add_glob(Bs2mimeOptions *options, const Setting *setting, const char *value,
                        GError **error)
{
    if (!*value || !g_utf8_validate(value, -1, NULL))
        return fail(error, BS2MIME_ERROR_OPTION, "%s needs a pattern in UTF-8", setting->name);

    g_autofree char *folded = g_utf8_casefold(value, -1);
    extend(&MEMBER(GPtrArray *), g_atomic_rc_box_dup(strlen(folded) + 1, folded));
    return TRUE;
}

gboolean value_add_read_as(Bs2mimeOptions *options, const Setting *setting, const char *value,
                           GError **error)
{
    const char *equals = strchr(value, '=');
    const Charset *charset = NULL;

    if (equals && equals > value && !options_parse_charset(options, equals + 1, &charset, error))
        return FALSE;
    if (!charset)
        return fail(error, BS2MIME_ERROR_OPTION,
                    "%s must be LABEL=NAME, with the name of an EBCDIC charset", setting->name);

    ReadAs *rule = g_atomic_rc_box_alloc0(sizeof *rule + (gsize)(equals - value) + 1);
    rule->charset = charset;
    memcpy(rule->label, value, (gsize)(equals - value));
    extend(&options->read_as, rule);
    return TRUE;
}

gboolean value_add_expected(Bs2mimeOptions *options, const Setting *setting, const char *value,
                            GError **error)
{
    const Charset *charset = options_find_charset(options, value);

    if (!charset || charset->is_multibyte)
        return fail(error, BS2MIME_ERROR_OPTION,
                    "%s must name a single-byte EBCDIC charset, not \"%s\"", setting->name, value);
    extend(&options->expect, g_atomic_rc_box_dup(sizeof(const Charset *), &charset));
    return TRUE;
}

static gboolean load_table(Charset *charset, const char *path, GError **error)
{
    g_auto(Fd) fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return fail(error, BS2MIME_ERROR_TABLE, "%s: cannot open: %s", path, g_strerror(errno));

    g_autoptr(Input) input = input_new_fd(fd, path);
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GError) problem = NULL;
    Collector collector = collector_for(text, TABLE_FILE_MAX);

    if (!input_copy(input, &collector.sink, &problem))
        return fail(error, BS2MIME_ERROR_TABLE, "%s", problem->message);
    if (collector.sink.has_enough)
        return fail(error, BS2MIME_ERROR_TABLE, "%s: too large to be a table", path);

    gsize line;
    const char *mistake = table_parse(charset, (const guint8 *)text->str, text->len, &line);
    return !mistake || fail(error, BS2MIME_ERROR_TABLE, "%s:%zu: %s", path, line, mistake);
}

gboolean value_add_table(Bs2mimeOptions *options, const Setting *setting, const char *value,
                         GError **error)
{
    const char *equals = strchr(value, '=');
    g_autofree char *name = g_strndup(value, equals ? (gsize)(equals - value) : 0);
    Charset charset;

    if (!equals || !charset_name_is_plain(name) || strchr(name, ':') ||
        charset_names_match(name, ""))
        return fail(error, BS2MIME_ERROR_OPTION,
                    "%s must be NAME=FILE, with a name of up to 40 letters, digits and -_.+",
                    setting->name);
    if (charset_names_match(name, "utf-8") || charset_names_match(name, "us-ascii"))
        return fail(error, BS2MIME_ERROR_OPTION, "a table cannot be called %s", name);

    charset_init(&charset, name);
    if (!load_table(&charset, equals + 1, error))
        return FALSE;
    extend(&options->tables, g_atomic_rc_box_dup(sizeof charset, &charset));
    return TRUE;
}

gboolean value_set_skipped(Bs2mimeOptions *options, const Setting *setting, const char *value,
                           GError **error)
{
    struct stat status;

    if (stat(value, &status) != 0)
        return fail(error, BS2MIME_ERROR_OPTION, "%s must name a file that exists, not \"%s\"",
                    setting->name, value);
    options->skipped = status;
    return TRUE;
}

gboolean value_set_text(Bs2mimeOptions *options, const Setting *setting, const char *value,
                        GError **error)
{
    if (!*value && !setting->may_be_zero)
        return fail(error, BS2MIME_ERROR_OPTION, "%s needs a value", setting->name);
    options_set_string(&MEMBER(GRefString *), value);
    return TRUE;
}

gboolean value_set_suffix(Bs2mimeOptions *options, const Setting *setting, const char *value,
                          GError **error)
{
    gsize length = strlen(value);

    if (*value != '.' || length < 2 || length >= SUFFIX_SIZE ||
        strspn(value, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "._-") < length)
        return fail(error, BS2MIME_ERROR_OPTION,
                    "%s must be a dot and up to 15 letters or digits, such as .txt, not \"%s\"",
                    setting->name, value);
    g_strlcpy(options->presentation.suffix, value, SUFFIX_SIZE);
    return TRUE;
}

gboolean value_set_client(Bs2mimeOptions *options, const Setting *setting, const char *value,
                          GError **error)
{
    return g_hostname_is_ip_address(value)
               ? value_set_text(options, setting, value, error)
               : fail(error, BS2MIME_ERROR_OPTION, "%s must be an IP address, not \"%s\"",
                      setting->name, value);
}

gboolean value_add_recipient(Bs2mimeOptions *options, const Setting *setting, const char *value,
                             GError **error)
{
    if (!*value)
        return fail(error, BS2MIME_ERROR_OPTION, "%s needs a value", setting->name);
    extend(&options->recipients, g_atomic_rc_box_dup(strlen(value) + 1, (char *)value));
    return TRUE;
}

gboolean value_set_rules(Bs2mimeOptions *options, const Setting *setting G_GNUC_UNUSED,
                         const char *value, GError **error)
{
    g_autoptr(Bs2mimeRules) rules = bs2mime_rules_load(value, error);

    if (rules)
        bs2mime_options_set_rules(options, rules);
    return rules != NULL;
}
