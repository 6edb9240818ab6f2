#include "mime/field/naming.h"

#include "filters/foreign.h"
#include "mime/field/words.h"

/* Moves the bytes to the text. */
static gboolean flush(GString *bytes, const char *label, GString *text)
{
    char charset[CHARSET_NAME_SIZE];
    gsize read = 0, size = 0;
    gboolean is_utf8 = !label || !*label || charset_names_match(label, "utf-8") ||
                       charset_names_match(label, "us-ascii");
    g_autofree char *converted =
        !is_utf8 && foreign_find(label, charset)
            ? g_convert(bytes->str, (gssize)bytes->len, "UTF-8", charset, &read, &size, NULL)
            : NULL;

    if (is_utf8 ? !g_utf8_validate_len(bytes->str, bytes->len, NULL)
                : !converted || read < bytes->len || strlen(converted) < size)
        return FALSE;
    g_string_append(text, is_utf8 ? bytes->str : converted);
    g_string_truncate(bytes, 0);
    return TRUE;
}

GString *naming_read_words(const char *value, gsize size)
{
    g_autoptr(GString) text = g_string_new(NULL), bytes = g_string_new(NULL);
    const char *at = value, *end = value + size;
    Word word, last = {0};

    for (gboolean is_found = TRUE; is_found; last = word, at = word.end) {
        if (!(is_found = word_find(at, end, &word)))
            word = (Word){end, end, .encoding = 0};

        /* Blanks between two words do not count, and a character may be split between them. */
        const char *gap = at;
        while (gap < word.start && g_ascii_isspace(*gap))
            gap++;

        gboolean is_adjacent = is_found && last.start && gap == word.start;
        if (!(is_adjacent && charset_names_match(last.label, word.label)) &&
            !flush(bytes, last.label, text))
            return NULL;
        for (; !is_adjacent && at < word.start; at++)
            g_string_append_len(bytes, at, *at != '\r' && *at != '\n');
        if ((!is_adjacent && !flush(bytes, NULL, text)) || (is_found && !word_decode(&word, bytes)))
            return NULL;
    }
    return g_steal_pointer(&text);
}

GString *naming_read_param(const Param *param)
{
    if (!param->charset)
        return naming_read_words(param->value->str, param->value->len);

    g_autoptr(GString) text = g_string_new(NULL),
                       bytes = g_string_new_len(param->value->str, (gssize)param->value->len);
    return flush(bytes, param->charset, text) ? g_steal_pointer(&text) : NULL;
}

const char *naming_param_of(const Field *field)
{
    return field_is(field, "Content-Type")          ? "name"
           : field_is(field, "Content-Disposition") ? "filename"
                                                    : NULL;
}

Param *naming_find(const Params *params, const char *name)
{
    Param *param = params_find(params, name, NULL),
          *twin = param ? params_find(params, name, param) : NULL;

    return twin && twin->is_rfc2231 ? twin : param;
}

void naming_drop_twins(const Params *params, const Param *param)
{
    for (guint i = 0; i < params->list->len; i++) {
        Param *other = params->list->pdata[i];

        if (!other->replacement && strcmp(other->name, param->name) == 0)
            other->replacement = g_string_new(NULL);
    }
}

char *naming_format(const char *name, const char *text, const char *newline)
{
    g_autoptr(GString) value = g_string_new(text);
    Param param = {.name = (char *)name};

    param_set_text(&param, value, TRUE, newline);
    return g_string_free(param.replacement, FALSE);
}

GString *header_read_name(const Header *header)
{
    g_autoptr(GString) name = NULL;

    for (guint i = 0; i < header->fields->len; i++) {
        const Field *field = header_at(header, i);
        if (!naming_param_of(field))
            continue;

        g_auto(Params) params = params_parse(field);
        const Param *param = naming_find(&params, naming_param_of(field));
        g_autoptr(GString) own = param && !params.is_malformed ? naming_read_param(param) : NULL;

        if (param && !own)
            return NULL;
        if (own && (!name || *naming_param_of(field) == 'f')) {
            g_autoptr(GString) other G_GNUC_UNUSED = name;
            name = g_steal_pointer(&own);
        }
    }
    return g_steal_pointer(&name);
}

void header_rename(Header *header, const GString *name)
{
    for (guint i = 0; i < header->fields->len; i++) {
        Field *field = header_at(header, i);
        if (!naming_param_of(field))
            continue;

        g_auto(Params) params = params_parse(field);
        Param *param = naming_find(&params, naming_param_of(field));
        if (!param)
            continue;
        param_set_text(param, name, TRUE, header->newline);
        naming_drop_twins(&params, param);

        g_autoptr(GString) value = params_render(&params, header->newline);
        header_replace(header, field, value->str, value->len);
    }
}

void header_set_disposition(Header *header, const char *disposition)
{
    Field *field = header_find(header, "Content-Disposition", NULL);

    if (!field)
        header_append(header, "Content-Disposition", disposition);
    for (; field; field = header_find(header, "Content-Disposition", field)) {
        g_auto(Params) params = params_parse(field);
        params_write_head(&params, disposition, header, field);
    }
}
