/* The charsets as lists, charts and tables. */
#include "charset/builtin.h"
#include "io/error.h"
#include "options/options.h"

#define NAME_WIDTH    24
#define ALIASES_WIDTH (80 - NAME_WIDTH)

static void add_cell(GString *chart, guint32 character)
{
    static const char controls[] = "NULSOHSTXETXEOTENQACKBEL BS HT LF VT FF CR SO SI"
                                   "DLEDC1DC2DC3DC4NAKSYNETBCAN EMSUBESC FS GS RS US SP";

    if (character == CHARSET_UNDEFINED)
        g_string_append(chart, "    ");
    else if (character <= ' ')
        g_string_append_printf(chart, " %.3s", controls + (gsize)character * 3);
    else if (character == 0x7F)
        g_string_append(chart, " DEL");
    else if (!g_unichar_isgraph(character) || g_unichar_isspace(character) ||
             g_unichar_iszerowidth(character) || is_unprintable(character))
        g_string_append_printf(chart, character < 0x100 ? " x%02X" : "%04X", character);
    else
        g_string_append_unichar(g_string_append(chart, g_unichar_iswide(character) ? "  " : "   "),
                                character);
}

static char *draw_chart(const Charset *charset)
{
    GString *chart = g_string_new(charset->name);

    g_string_append(chart, "\n  ");
    for (unsigned column = 0; column < 16; column++)
        g_string_append_printf(chart, "  _%X", column);
    for (unsigned row = 0; row < 16; row++) {
        g_string_append_printf(chart, "\n%X_", row);
        for (unsigned column = 0; column < 16; column++)
            add_cell(chart, charset->to_unicode[row * 16 + column]);
        g_string_truncate(chart, strlen(g_strchomp(chart->str)));
    }
    return g_string_free(g_string_append_c(chart, '\n'), FALSE);
}

char **bs2mime_list_charsets(const Bs2mimeOptions *options)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    for (gsize i = 0; builtin_at(i); i++)
        g_strv_builder_add(names, builtin_at(i)->name);
    for (guint i = 0; options && options->tables && i < options->tables->len; i++)
        g_strv_builder_add(names, ((const Charset *)options->tables->pdata[i])->name);
    return g_strv_builder_end(names);
}

char **bs2mime_list_aliases(const char *name)
{
    g_return_val_if_fail(name != NULL, NULL);

    const Charset *charset = builtin_find(name);
    gsize i = 0;

    while (charset && builtin_at(i) != charset)
        i++;
    return g_strsplit(charset ? builtin_aliases(i) : "", " ", -1);
}

static char *list_all(const Bs2mimeOptions *options)
{
    GString *list = g_string_new(NULL);

    for (gsize i = 0; builtin_at(i); i++) {
        const char *aliases = builtin_aliases(i), *rest = "";
        int length = (int)strlen(aliases);

        while (length > ALIASES_WIDTH || (aliases[length] && aliases[length] != ' '))
            rest = aliases + length--;
        g_string_append_printf(list, "%-*s%.*s\n", *aliases ? NAME_WIDTH : 0, builtin_at(i)->name,
                               length, aliases);
        if (*rest)
            g_string_append_printf(list, "%*s%s\n", NAME_WIDTH, "", rest);
    }
    for (guint i = 0; options->tables && i < options->tables->len; i++)
        g_string_append_printf(list, "%s\n", ((const Charset *)options->tables->pdata[i])->name);
    return g_string_free(list, FALSE);
}

static const Charset *find(const char *name, const Bs2mimeOptions *options, GError **error)
{
    const Charset *charset = options_find_charset(options_resolve(options), name);

    if (charset && !charset->is_multibyte)
        return charset;
    fail(error, BS2MIME_ERROR_OPTION, "\"%s\" is not a known single-byte EBCDIC charset", name);
    return NULL;
}

char *bs2mime_describe_charsets(const char *name, const Bs2mimeOptions *options, GError **error)
{
    if (!name)
        return list_all(options_resolve(options));

    const Charset *charset = find(name, options, error);
    return charset ? draw_chart(charset) : NULL;
}

char *bs2mime_dump_charset(const char *name, const Bs2mimeOptions *options, GError **error)
{
    g_return_val_if_fail(name != NULL, NULL);

    const Charset *charset = find(name, options, error);
    if (!charset)
        return NULL;

    GString *table = g_string_new(NULL);
    g_string_printf(
        table, "# %s\n%s# byte\tcode point\n", charset->name,
        charset->nel_ends_line
            ? "# For both 0x15 and 0x25 to end a line, give both the code point 0x000A.\n"
            : "");

    /* Of two bytes for one character, the one that encodes it must come first. */
    for (int row = 0; row < 512; row++) {
        guint32 character = charset->to_unicode[row % 256];
        g_autoptr(GString) cell = g_string_new(NULL);

        if (character == CHARSET_UNDEFINED ||
            (charset_encode(charset, character) == row % 256) != (row < 256))
            continue;
        add_cell(cell, character);
        g_string_append_printf(table, "0x%02X\t0x%04X\t# %s\n", row % 256, character,
                               g_strchug(cell->str));
    }
    return g_string_free(table, FALSE);
}
