#include "message/traits.h"

#include "filters/foreign.h"
#include "message/params.h"

#define SHOWN_MAX 1000 /* of a name that only serves to be matched and shown */

static gboolean is_media_type(const char *head)
{
    const char *slash = strchr(head, '/');

    return slash && slash > head && slash[1] && !strpbrk(head, " \"=,") && !strchr(slash + 1, '/');
}

static void note_label(Traits *traits, const Param *param, const Bs2mimeOptions *options)
{
    g_autofree char *label = g_strstrip(g_strndup(param->value->str, SHOWN_MAX));
    gsize length = strlen(label);

    /* Some mailers quote with apostrophes. */
    if (length >= 2 && label[0] == '\'' && label[length - 1] == '\'') {
        memmove(label, label + 1, length - 2);
        label[length - 2] = '\0';
    }
    /* Another parameter has run into it, and would be lost with it. */
    if (strchr(label, '='))
        traits->flaw = "the Content-Type is malformed";
    if (!*label || (traits->label && charset_names_match(traits->label, label)))
        return;

    if (traits->label) {
        traits->flaw = "the header names two charsets";
        if (!options_find_charset(options, label))
            return;
    }
    g_free(traits->label);
    traits->label = g_steal_pointer(&label);
}

static void read_type(Traits *traits, const Field *field, const Bs2mimeOptions *options)
{
    g_auto(Params) params = params_parse(field);

    if (params.is_malformed || !is_media_type(params.head))
        traits->flaw = "the Content-Type is malformed";
    if (traits->type && strncmp(traits->type, params.head, SHOWN_MAX) != 0)
        traits->flaw = "the header names two types";
    traits->is_signed |= g_str_has_prefix(params.head, "multipart/signed");
    traits->is_encrypted |= g_str_has_prefix(params.head, "multipart/encrypted");
    g_free(traits->type);
    traits->type = g_strndup(params.head, MIN(strlen(params.head), SHOWN_MAX));

    for (guint i = 0; i < params.list->len; i++)
        if (strcmp(((Param *)params.list->pdata[i])->name, "charset") == 0)
            note_label(traits, params.list->pdata[i], options);

    /* With the semicolon missing, the label is still worth a warning. */
    const char *lost = traits->flaw && !traits->label ? strstr(traits->type, "charset=") : NULL;
    if (lost)
        traits->label = g_strstrip(g_strdelimit(g_strdup(lost + strlen("charset=")), "\"", ' '));
}

static void read_encoding(Traits *traits, const Field *field)
{
    g_autofree char *head = params_parse_head(field);
    g_autofree char *name =
        g_strstrip(g_strdelimit(g_strndup(head, MIN(strlen(head), SHOWN_MAX)), "\"", ' '));

    if (!*name)
        return;
    if (!traits->encoding_name)
        traits->encoding_name = g_steal_pointer(&name);
    else if (strcmp(traits->encoding_name, name) != 0)
        traits->flaw = "the header names two transfer encodings";
}

Traits traits_read(const Entity *entity, const Header *header, const Bs2mimeOptions *options)
{
    Traits traits = {0};
    guint count = header->fields->len;

    for (guint i = 0; i < count; i++) {
        const Field *field = header_at(header, i);

        if (field_is(field, "Content-Type"))
            read_type(&traits, field, options);
        else if (field_is(field, "Content-Transfer-Encoding"))
            read_encoding(&traits, field);
    }
    if (count > 0 && header_at(header, count - 1)->name_length == 0)
        traits.flaw = "no blank line parts the header from the text";

    traits.has_type = traits.type != NULL;
    if (!traits.type)
        traits.type =
            g_strdup(entity->parent && entity->parent->is_digest ? "message/rfc822" : "text/plain");
    if (!traits.encoding_name)
        traits.encoding_name = g_strdup("7bit");
    if (!strchr(traits.encoding_name, ' '))
        traits.encoding = g_mime_content_encoding_from_string(traits.encoding_name);
    return traits;
}

void traits_clear(Traits *traits)
{
    g_free(traits->type);
    g_free(traits->label);
    g_free(traits->encoding_name);
}

static char *parameter_as_text(const Header *header, const char *field_name, const char *name)
{
    const Field *field = header_find(header, field_name, NULL);
    if (!field)
        return NULL;

    g_auto(Params) params = params_parse(field);
    const Param *param = params_find(&params, name, NULL);
    if (!param)
        return NULL;

    const Param *twin = params_find(&params, name, param);
    param = twin && twin->is_rfc2231 ? twin : param;

    g_autofree char *value = g_strndup(param->value->str, SHOWN_MAX);
    char charset[CHARSET_NAME_SIZE], *text = NULL;

    if (param->charset && foreign_find(param->charset, charset))
        text = g_convert(value, -1, "UTF-8", charset, NULL, NULL, NULL);
    else if (strstr(value, "=?"))
        text = g_mime_utils_header_decode_text(NULL, value);

    g_autofree char *converted = text;
    return g_utf8_make_valid(converted ? converted : value, -1);
}

char *traits_file_name(const Header *header)
{
    char *name = parameter_as_text(header, "Content-Disposition", "filename");

    return name ? name : parameter_as_text(header, "Content-Type", "name");
}
