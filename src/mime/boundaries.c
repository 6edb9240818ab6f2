#include "mime/boundaries.h"

#include "filters/filter.h"
#include "io/number.h"
#include "mime/field/params.h"

#define DELIMITER_MAX (MAIL_LINE_MAX + 4)

static gboolean rest_of_line_is_blank(Window *window, gint64 offset)
{
    int byte;

    while ((byte = window_byte(window, offset++)) == ' ' || byte == '\t' || byte == '\r')
        continue;
    return byte == '\n' || byte < 0;
}

/* Cuts the pairs of dashes off the text's end, and counts them. */
static guint cut_dashes(char *text)
{
    guint pairs = 0;

    for (gsize length = strlen(text); length >= 2 && strcmp(text + length - 2, "--") == 0; pairs++)
        text[length -= 2] = '\0';
    return pairs;
}

void alias_append(GString *text, Alias alias)
{
    string_append_number(text, alias.stem);
    for (guint i = 0; i < alias.pairs; i++)
        g_string_append(text, "--");
}

Alias boundaries_match(const Boundaries *known, Window *window, gint64 offset)
{
    Alias alias = {0, 0};

    if (!known->stems || !window_has(window, offset, "--"))
        return alias;

    char line[DELIMITER_MAX + 1];
    gsize size;
    const guint8 *data = window_at(window, offset + 2, DELIMITER_MAX, &size);
    const guint8 *lf = memchr(data, '\n', size = MIN(size, DELIMITER_MAX));

    size = lf ? (gsize)(lf - data) : size;
    memcpy(line, data, size);
    line[size] = '\0';
    if (strlen(line) < size || (!lf && !rest_of_line_is_blank(window, offset + 2 + (gint64)size)))
        return alias;

    while (size > 0 && strchr(" \t\r", line[size - 1]))
        line[--size] = '\0';
    alias.pairs = cut_dashes(line);
    if (alias.pairs <= known->most_pairs + 1)
        alias.stem = GPOINTER_TO_UINT(g_tree_lookup(known->stems, line));
    return alias;
}

/* Gives the boundary's stem a number: `stem` if that is not 0, or else the one it has or a new one.
 */
static Alias declare(Boundaries *known, const char *boundary, guint stem)
{
    char *key = g_strdup(boundary);
    guint pairs = cut_dashes(key);

    if (!known->stems)
        known->stems = g_tree_new_full((GCompareDataFunc)(GCallback)strcmp, NULL, g_free, NULL);
    if (g_tree_lookup(known->stems, key))
        stem = GPOINTER_TO_UINT(g_tree_lookup(known->stems, key));
    else if (stem == 0)
        stem = (guint)g_tree_nnodes(known->stems) + 1;
    g_tree_insert(known->stems, key, GUINT_TO_POINTER(stem));
    known->most_pairs = MAX(known->most_pairs, pairs);
    return (Alias){stem, pairs};
}

Alias boundaries_add(Boundaries *known, const char *boundary)
{
    /* Blanks at its end are lost in some delimiters and not in others. */
    g_autofree char *trimmed = g_strchomp(g_strdup(boundary));
    Alias alias = declare(known, trimmed, 0);

    if (strcmp(boundary, trimmed) != 0)
        declare(known, boundary, alias.stem);
    return alias;
}

/* In the steps that GMime's parser takes. */
static char *boundary_by_gmime(const Field *field)
{
    g_autofree char *value = field_dup_value(field);
    g_autofree char *unfolded = g_mime_utils_header_unfold(value);
    g_autofree char *decoded = g_mime_utils_header_decode_text(NULL, unfolded);
    autounref GMimeContentType *type = g_mime_content_type_parse(NULL, decoded);

    return g_strdup(g_mime_content_type_get_parameter(type, "boundary"));
}

/* GMime's reading costs more than all else that is done to a small message, so it is asked only
 * where readers could differ. */
char *boundary_read(const Field *field, gboolean *is_disputed)
{
    g_auto(Params) params = params_parse(field);
    const Param *param = params_find(&params, "boundary", NULL);

    if (param && !params.is_malformed && !param->is_rfc2231 &&
        !params_find(&params, "boundary", param) && !memchr(field->text, '\\', field->size) &&
        !memchr(field->text, '(', field->size) && !memchr(field->text, '\0', field->size) &&
        !strchr(param->value->str, '"') && !strstr(param->value->str, "=?"))
        return g_strdup(param->value->str);
    *is_disputed = TRUE;
    return boundary_by_gmime(field);
}
