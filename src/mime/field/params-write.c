#include "mime/field/params.h"

static gboolean can_be_quoted(const Param *param, const GString *text)
{
    for (gsize i = 0; i < text->len; i++)
        if (!g_ascii_isprint(text->str[i]) || text->str[i] == '"' || text->str[i] == '\\')
            return FALSE;
    return !strstr(text->str, "=?") && !(param->language && *param->language) &&
           strlen(param->name) + text->len + strlen(" =\"\";") <= HEADER_WIDTH;
}

void param_set_text(Param *param, const GString *text, gboolean may_be_plain, const char *newline)
{
    GString *out = param->replacement = g_string_new(newline);

    if (may_be_plain && can_be_quoted(param, text)) {
        g_string_append_printf(out, " %s=\"%s\"", param->name, text->str);
        return;
    }

    g_autofree char *language =
        g_uri_escape_string(param->language ? param->language : "", NULL, FALSE);
    g_autofree char *whole = g_uri_escape_bytes((const guint8 *)text->str, text->len, NULL);
    gboolean is_split =
        strlen(param->name) + strlen(language) + strlen(whole) + strlen(" *=utf-8'';") >
        HEADER_WIDTH;
    gsize line_start = out->len, sections = 1;

    g_string_append_printf(out, " %s%s*=utf-8'%s'", param->name, is_split ? "*0" : "", language);
    for (const char *at = text->str; at < text->str + text->len; at = g_utf8_next_char(at)) {
        g_autofree char *escaped =
            g_uri_escape_bytes((const guint8 *)at, (gsize)(g_utf8_next_char(at) - at), NULL);

        /* A name too long for any line gets one line, not one for each character. */
        if (is_split && strlen(param->name) < HEADER_WIDTH / 2 + 10 &&
            out->len - line_start + strlen(escaped) + 1 > HEADER_WIDTH) {
            g_string_append_printf(out, ";%s", newline);
            line_start = out->len;
            g_string_append_printf(out, " %s*%zu*=", param->name, sections++);
        }
        g_string_append(out, escaped);
    }
}

static void add_range(GString *out, const Params *params, gsize start, gsize end)
{
    g_string_append_len(out, params->text + start, (gssize)(end - start));
}

/* It had them, or else a comment follows, which GMime takes for a part of a bare value. */
static gboolean needs_quotes(const Params *params, const Piece *piece)
{
    return (piece->value < piece->end && params->text[piece->value] == '"') ||
           memchr(params->text + piece->value_end, '(', piece->end - piece->value_end);
}

/* With a `token`, the parameters called `name` get it as their value, where they stand. */
static GString *render(const Params *params, const char *head, const char *name, const char *token,
                       const char *newline)
{
    GString *out = g_string_sized_new(params->size + 32);
    gboolean must_fold = FALSE;

    for (guint i = 0; i < params->pieces->len; i++) {
        const Piece *piece = &g_array_index(params->pieces, Piece, i);
        const Param *param = piece->param;
        gboolean gets_token = token && param && strcmp(param->name, name) == 0;
        const char *value = i == 0 ? head : gets_token ? token : NULL;
        gsize start = piece->start;

        if (param && (param->replacement || (gets_token && param->is_rfc2231))) {
            if (piece->is_first && gets_token)
                g_string_append_printf(out, "; %s=%s", name, token);
            else if (piece->is_first && param->replacement->len > 0)
                g_string_append_printf(out, ";%s", param->replacement->str);
            must_fold = !gets_token;
            continue;
        }
        if (must_fold && param && !memchr(params->text + start, '\n', piece->name - start)) {
            g_string_append_printf(out, ";%s%s", newline, params->text[++start] == ' ' ? "" : " ");
        }
        must_fold = FALSE;

        add_range(out, params, start, value ? piece->value : piece->end);
        if (value) {
            const char *quote = i > 0 && needs_quotes(params, piece) ? "\"" : "";

            g_string_append_printf(out, "%s%s%s", quote, value, quote);
            add_range(out, params, piece->value_end, piece->end);
        }
    }
    return out;
}

GString *params_render(const Params *params, const char *newline)
{
    return render(params, NULL, NULL, NULL, newline);
}

void params_write_token(Params *params, const char *name, const char *token, const char *head,
                        Header *header, Field *field)
{
    g_autoptr(GString) value = render(params, head, name, token, header->newline);

    if (!params_find(params, name, NULL)) {
        while (value->len > 0 &&
               (g_ascii_isspace(value->str[value->len - 1]) || value->str[value->len - 1] == ';'))
            g_string_truncate(value, value->len - 1);

        const char *lf = strrchr(value->str, '\n');
        gsize column = lf ? strlen(lf + 1) : field->value_offset + value->len;
        gboolean fits = column + strlen(name) + strlen(token) + strlen("; =") <= HEADER_WIDTH;
        g_string_append_printf(value, ";%s %s=%s", fits ? "" : header->newline, name, token);
    }
    header_replace(header, field, value->str, value->len);
}

void params_write_head(const Params *params, const char *head, Header *header, Field *field)
{
    g_autoptr(GString) value = render(params, head, NULL, NULL, header->newline);

    header_replace(header, field, value->str, value->len);
}
