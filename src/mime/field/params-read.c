#include "mime/field/params.h"

#include "charset/hex.h"

typedef struct {
    Params *params;
    gsize at;
} Cursor;

static gboolean at_char(const Cursor *cursor, char c)
{
    return cursor->at < cursor->params->size && cursor->params->text[cursor->at] == c;
}

static gboolean accept(Cursor *cursor, char c)
{
    return at_char(cursor, c) && ++cursor->at;
}

static gboolean at_piece_end(const Cursor *cursor)
{
    return cursor->at == cursor->params->size || at_char(cursor, ';');
}

/* Skips the quoted string or the comment that starts here. */
static void skip_enclosed(Cursor *cursor)
{
    Params *params = cursor->params;
    const char *after = params->is_malformed
                            ? NULL
                            : enclosed_end(params->text + cursor->at, params->text + params->size);

    params->is_malformed = !after;
    cursor->at = after ? (gsize)(after - params->text) : cursor->at + 1;
}

static inline void skip_space(Cursor *cursor)
{
    while (cursor->at < cursor->params->size) {
        if (at_char(cursor, '(') && !cursor->params->is_malformed)
            skip_enclosed(cursor);
        else if (g_ascii_isspace(cursor->params->text[cursor->at]))
            cursor->at++;
        else
            return;
    }
}

/* Skips to the piece's end, and returns where its last byte outside comments ended. */
static gsize skip_rest(Cursor *cursor)
{
    gsize end = cursor->at;

    for (skip_space(cursor); !at_piece_end(cursor); skip_space(cursor)) {
        if (at_char(cursor, '"'))
            skip_enclosed(cursor);
        else
            cursor->at++;
        end = cursor->at;
    }
    return end;
}

static gboolean is_name_char(char c)
{
    return g_ascii_isalpha(c) || (c > ' ' && c < 0x7F && !strchr("()<>@,;:\\\"/[]?=*'%", c));
}

/* Returns the length of the name, or 0 if the piece is no parameter. */
static gsize read_piece(Cursor *cursor, Piece *piece)
{
    const char *text = cursor->params->text;

    *piece = (Piece){.start = cursor->at++, .section = -1};
    skip_space(cursor);
    for (piece->name = cursor->at; !at_piece_end(cursor) && is_name_char(text[cursor->at]);)
        cursor->at++;

    gsize name_length = cursor->at - piece->name;
    skip_space(cursor);
    if (accept(cursor, '*')) {
        skip_space(cursor);
        for (; !at_piece_end(cursor) && g_ascii_isdigit(text[cursor->at]); cursor->at++)
            piece->section = CLAMP(piece->section, 0, G_MAXINT) * 10 + (text[cursor->at] - '0');
        skip_space(cursor);
        piece->is_extended = accept(cursor, '*') || piece->section < 0;
        skip_space(cursor);
    }
    if (!accept(cursor, '='))
        name_length = 0;

    skip_space(cursor);
    piece->value = cursor->at;
    piece->value_end = skip_rest(cursor);
    piece->end = cursor->at;
    return name_length;
}

static GString *unquote(const char *text, const char *end)
{
    GString *value = g_string_sized_new((gsize)(end - text));
    gboolean is_quoted = end - text >= 2 && *text == '"' && end[-1] == '"';

    for (text += is_quoted, end -= is_quoted; text < end; text++) {
        if (is_quoted && *text == '\\' && text + 1 < end)
            text++;
        if (*text != '\r' && *text != '\n')
            g_string_append_c(value, *text);
    }
    return value;
}

static void add_section(const Params *params, const Piece *piece)
{
    g_autoptr(GString) raw = unquote(params->text + piece->value, params->text + piece->value_end);
    const char *at = raw->str, *end = at + raw->len, *first, *second;
    Param *param = piece->param;

    if (piece->is_extended && piece->section <= 0 && !param->charset &&
        (first = strchr(at, '\'')) && (second = strchr(first + 1, '\''))) {
        param->charset = g_strndup(at, (gsize)(first - at));
        param->language = g_strndup(first + 1, (gsize)(second - first - 1));
        at = second + 1;
    }
    while (at < end) {
        int byte = piece->is_extended && *at == '%' && end - at >= 3 ? hex_byte(at[1], at[2]) : -1;

        g_string_append_c(param->value, byte < 0 ? *at : (char)byte);
        at += byte < 0 ? 1 : 3;
    }
    if (piece->is_extended)
        param->escaped_size = param->value->len;
}

static void param_free(gpointer data)
{
    Param *param = data;

    g_free(param->name);
    g_string_free(param->value, TRUE);
    g_free(param->charset);
    g_free(param->language);
    if (param->replacement)
        g_string_free(param->replacement, TRUE);
    g_free(param);
}

/* A tree and not a hash table, because a sender chooses the names. */
static void attach_param(Params *params, Piece *piece, char *name, GTree **split)
{
    if (piece->section >= 0 && !*split)
        *split = g_tree_new((GCompareFunc)strcmp);
    if (piece->section >= 0 && (piece->param = g_tree_lookup(*split, name))) {
        g_free(name);
        return;
    }

    piece->is_first = TRUE;
    piece->param = g_new(Param, 1);
    *piece->param = (Param){.name = name,
                            .value = g_string_new(NULL),
                            .is_rfc2231 = piece->is_extended || piece->section >= 0};
    g_ptr_array_add(params->list, piece->param);
    if (piece->section >= 0)
        g_tree_insert(*split, name, piece->param);
}

static int compare_sections(gconstpointer a, gconstpointer b)
{
    gint64 first = ((const Piece *)a)->section, second = ((const Piece *)b)->section;

    return (first > second) - (first < second);
}

static char *read_head(Cursor *cursor, Piece *piece)
{
    char *head = g_malloc(cursor->params->size + 1), *out = head;

    skip_space(cursor);
    *piece = (Piece){.value = cursor->at, .value_end = cursor->at};
    while (!at_piece_end(cursor)) {
        char c = cursor->params->text[cursor->at++];

        /* White space may stand around the slash; anywhere else it separates two words. */
        if (out > head && cursor->at - 1 > piece->value_end && c != '/' && out[-1] != '/')
            *out++ = ' ';
        *out++ = (char)(g_ascii_isupper(c) ? c | 0x20 : c ? c : ' ');
        piece->value_end = cursor->at;
        skip_space(cursor);
    }
    piece->end = cursor->at;
    *out = '\0';
    return head;
}

Params params_parse(const Field *field)
{
    Params params = {.list = g_ptr_array_new_with_free_func(param_free),
                     .pieces = g_array_sized_new(FALSE, FALSE, sizeof(Piece), 4)};
    Cursor cursor = {&params, 0};
    g_autoptr(GTree) split = NULL;
    Piece piece;

    params.text = field_value(field, &params.size);
    params.head = read_head(&cursor, &piece);
    g_array_append_val(params.pieces, piece);
    while (cursor.at < params.size) {
        gssize name_length = (gssize)read_piece(&cursor, &piece);

        if (name_length > 0)
            attach_param(&params, &piece, g_ascii_strdown(params.text + piece.name, name_length),
                         &split);
        g_array_append_val(params.pieces, piece);
    }

    g_autoptr(GArray) ordered = split ? g_array_copy(params.pieces) : g_array_ref(params.pieces);
    if (split)
        g_array_sort(ordered, compare_sections);
    for (guint i = 0; i < ordered->len; i++)
        if (g_array_index(ordered, Piece, i).param)
            add_section(&params, &g_array_index(ordered, Piece, i));
    return params;
}

char *params_parse_head(const Field *field)
{
    Params params = {0};
    Cursor cursor = {&params, 0};
    Piece piece;

    params.text = field_value(field, &params.size);
    return read_head(&cursor, &piece);
}

Param *params_find(const Params *params, const char *name, const Param *except)
{
    for (guint i = 0; i < params->list->len; i++) {
        Param *param = params->list->pdata[i];

        if (param != except && strcmp(param->name, name) == 0)
            return param;
    }
    return NULL;
}

void params_clear(Params *params)
{
    g_free(params->head);
    g_ptr_array_unref(params->list);
    g_array_unref(params->pieces);
}
