#include "rules/keyfile.h"

#include <string.h>

#include "io/error.h"

gboolean keyfile_fail(GError **error, const char *path, guint line, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return fail(error, BS2MIME_ERROR_RULES, "%s:%u: %s", path, line, text);
}

/* As UTF-8 with LF line ends, however an editor saved it. */
static char *read_text(const char *path, GError **error)
{
    g_autofree char *data = NULL;
    g_autoptr(GError) problem = NULL;
    gsize size;

    if (!g_file_get_contents(path, &data, &size, &problem)) {
        fail(error, BS2MIME_ERROR_RULES, "%s", problem->message);
        return NULL;
    }
    if (g_str_has_prefix(data, "\xFF\xFE") || g_str_has_prefix(data, "\xFE\xFF")) {
        g_autofree char *wide = data;
        data = g_convert(wide, (gssize)size, "UTF-8", "UTF-16", NULL, &size, NULL);
    }
    if (!data || strlen(data) != size) {
        keyfile_fail(error, path, 1, "this is not a text file");
        return NULL;
    }

    GString *text = g_string_new(data + (g_str_has_prefix(data, "\xEF\xBB\xBF") ? 3 : 0));
    g_string_replace(text, "\r\n", "\n", 0);
    return g_strdelimit(g_string_free(text, FALSE), "\r", '\n');
}

/* GKeyFile takes longer over a thousand rules than a conversion may, and most lines need none of
 * it. */
static gboolean parse_plain_line(const char *text, KeyLine *line)
{
    gsize key = strspn(text, G_CSET_a_2_z "-"), equals = key + strspn(text + key, " "), length = 0;

    while (g_ascii_isprint(text[length]) && text[length] != ';' && text[length] != '\\')
        length++;
    if (text[length])
        return FALSE;
    if (*text == '[' && length > 2 && strcspn(text + 1, "[]") == length - 2 &&
        text[length - 1] == ']') {
        line->name = g_strndup(text + 1, length - 2);
    } else if (key > 0 && text[equals] == '=' && text[equals + 1]) {
        line->name = g_strndup(text, key);
        line->values = g_new0(char *, 2);
        *line->values = g_strstrip(g_strdup(text + equals + 1));
    }
    return line->name != NULL;
}

/* Leaves the name NULL for a line that is neither a group nor a key. */
static void parse_line(const char *text, KeyLine *line)
{
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_autofree char *data = g_strconcat(*text == '[' ? "" : "[group]\n", text, "\n", NULL);

    if (!g_key_file_load_from_data(file, data, strlen(data), G_KEY_FILE_KEEP_TRANSLATIONS, NULL))
        return;
    if (*text == '[') {
        line->name = g_key_file_get_start_group(file);
        return;
    }

    g_auto(GStrv) keys = g_key_file_get_keys(file, "group", NULL, NULL);
    line->values = keys[0] ? g_key_file_get_string_list(file, "group", keys[0], NULL, NULL) : NULL;
    line->name = line->values ? g_ascii_strdown(keys[0], -1) : NULL;
    for (char **value = line->values; value && *value; value++)
        g_strstrip(*value);
}

static const KeyLine *find_twin(const GArray *lines, const KeyLine *line)
{
    for (guint i = lines->len - 1; i > 0; i--) {
        const KeyLine *other = &g_array_index(lines, KeyLine, i - 1);

        if (line->values && !other->values)
            break;
        if (!line->values == !other->values && strcmp(other->name, line->name) == 0)
            return other;
    }
    return NULL;
}

static void line_clear(gpointer data)
{
    g_free(((KeyLine *)data)->name);
    g_strfreev(((KeyLine *)data)->values);
    g_free(((KeyLine *)data)->text);
}

static gboolean add_line(GArray *lines, GHashTable *groups, const char *text, const char *path,
                         guint number, GError **error)
{
    KeyLine line = {number, NULL, NULL, NULL};

    if (!parse_plain_line(text, &line))
        parse_line(text, &line);
    if (!line.name)
        return keyfile_fail(error, path, number,
                            "expected [name], key = value or a # comment, in UTF-8");
    line.text = g_strdup(text);
    g_array_append_val(lines, line);
    if (line.values && lines->len == 1)
        return keyfile_fail(error, path, number, "\"%s\" comes before the first [rule]", line.name);

    const KeyLine *twin =
        line.values || !g_hash_table_add(groups, line.name) ? find_twin(lines, &line) : NULL;
    return !twin ||
           keyfile_fail(error, path, number, "\"%s\" is already on line %u%s", line.name,
                        twin->number, line.values ? "; separate several values with \";\"" : "");
}

GArray *keyfile_read(const char *path, GError **error)
{
    g_autofree char *text = read_text(path, error);
    if (!text)
        return NULL;

    g_auto(GStrv) texts = g_strsplit(text, "\n", -1);
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(KeyLine));
    g_autoptr(GHashTable) groups = g_hash_table_new(g_str_hash, g_str_equal);

    g_array_set_clear_func(lines, line_clear);
    for (guint i = 0; texts[i]; i++)
        if (*g_strstrip(texts[i]) && *texts[i] != '#' &&
            !add_line(lines, groups, texts[i], path, i + 1, error))
            return NULL;
    return g_steal_pointer(&lines);
}
