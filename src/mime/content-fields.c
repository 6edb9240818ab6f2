#include "mime/content-fields.h"

#include "filters/foreign.h"
#include "io/error.h"
#include "mime/field/naming.h"

#define SHOWN_MAX 1000 /* of a name that only serves to be matched and shown */

static gboolean is_media_type(const char *head)
{
    const char *slash = strchr(head, '/');

    return slash && slash > head && slash[1] && !strpbrk(head, " \"=,") && !strchr(slash + 1, '/');
}

static void note_label(ContentFields *content, const Param *param)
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
        content->flaw = "the Content-Type is malformed";
    if (!*label || (content->label && charset_names_match(content->label, label)))
        return;

    if (!content->label) {
        content->label = g_steal_pointer(&label);
        return;
    }
    content->flaw = "the header names two charsets";
    content->other_labels = g_slist_prepend(content->other_labels, g_steal_pointer(&label));
}

static void read_type(ContentFields *content, const Field *field)
{
    g_auto(Params) params = params_parse(field);

    if (params.is_malformed || !is_media_type(params.head))
        content->flaw = "the Content-Type is malformed";
    if (content->type && strncmp(content->type, params.head, SHOWN_MAX) != 0)
        content->flaw = "the header names two types";
    content->is_signed |= g_str_has_prefix(params.head, "multipart/signed");
    content->is_encrypted |= g_str_has_prefix(params.head, "multipart/encrypted");
    g_free(content->type);
    content->type = g_strndup(params.head, MIN(strlen(params.head), SHOWN_MAX));

    for (guint i = 0; i < params.list->len; i++)
        if (strcmp(((Param *)params.list->pdata[i])->name, "charset") == 0)
            note_label(content, params.list->pdata[i]);

    /* With the semicolon missing, the label is still worth a warning. */
    const char *lost = content->flaw && !content->label ? strstr(content->type, "charset=") : NULL;
    if (lost)
        content->label = g_strstrip(g_strdelimit(g_strdup(lost + strlen("charset=")), "\"", ' '));
}

static void read_encoding(ContentFields *content, const Field *field)
{
    g_autofree char *head = params_parse_head(field);
    g_autofree char *name =
        g_strstrip(g_strdelimit(g_strndup(head, MIN(strlen(head), SHOWN_MAX)), "\"", ' '));

    if (!*name)
        return;
    if (!content->encoding_name)
        content->encoding_name = g_steal_pointer(&name);
    else if (strcmp(content->encoding_name, name) != 0)
        content->flaw = "the header names two transfer encodings";
}

ContentFields content_fields_read(const Entity *entity, const Header *header)
{
    ContentFields content = {0};
    guint count = header->fields->len;

    for (guint i = 0; i < count; i++) {
        const Field *field = header_at(header, i);

        if (field_is(field, "Content-Type"))
            read_type(&content, field);
        else if (field_is(field, "Content-Transfer-Encoding"))
            read_encoding(&content, field);
    }
    if (count > 0 && header_at(header, count - 1)->name_length == 0)
        content.flaw = "there is no blank line between the header and the body";

    content.has_type = content.type != NULL;
    if (!content.type)
        content.type =
            g_strdup(entity->parent && entity->parent->is_digest ? "message/rfc822" : "text/plain");
    if (!content.encoding_name)
        content.encoding_name = g_strdup("7bit");
    if (!strchr(content.encoding_name, ' '))
        content.encoding = g_mime_content_encoding_from_string(content.encoding_name);
    return content;
}

void content_fields_clear(ContentFields *content)
{
    g_free(content->type);
    g_free(content->label);
    g_slist_free_full(content->other_labels, g_free);
    g_free(content->encoding_name);
}

/* Most parts have no name, and this is far quicker than a parse. */
static gboolean mentions_name(const Field *field)
{
    const char *end = field->text + field->size;

    for (const char *letter = "mM"; *letter; letter++)
        for (const char *at = field->text + field->value_offset;
             (at = memchr(at, *letter, (gsize)(end - at))) && ++at < end;)
            if ((*at | 0x20) == 'e' && (at[-2] | 0x20) == 'a')
                return TRUE;
    return FALSE;
}

static char *parameter_as_text(const Header *header, const char *field_name, const char *name)
{
    const Field *field = header_find(header, field_name, NULL);
    if (!field || !mentions_name(field))
        return NULL;

    g_auto(Params) params = params_parse(field);
    const Param *param = naming_find(&params, name);
    if (!param)
        return NULL;

    g_autofree char *value = g_strndup(param->value->str, SHOWN_MAX);
    char charset[CHARSET_NAME_SIZE], *text = NULL;

    if (param->charset && foreign_find(param->charset, charset))
        text = g_convert(value, -1, "UTF-8", charset, NULL, NULL, NULL);
    else if (strstr(value, "=?"))
        text = g_mime_utils_header_decode_text(NULL, value);

    g_autofree char *converted = text;
    return g_utf8_make_valid(converted ? converted : value, -1);
}

char *header_file_name(const Header *header)
{
    char *name = parameter_as_text(header, "Content-Disposition", "filename");

    return name ? name : parameter_as_text(header, "Content-Type", "name");
}

char *header_message_id(const Header *header)
{
    return field_message_id(header_find(header, "Message-ID", NULL));
}

char *field_message_id(const Field *field)
{
    g_autofree char *value = field ? field_dup_value(field) : NULL;
    char *start = value ? strchr(value, '<') : NULL;

    if (start)
        start[strcspn(start, ">")] = '\0';
    start = start ? start + 1 : value;

    /* The obsolete syntax allows blanks and comments within. */
    g_autofree char *plain =
        start && strchr(start, '@') && strpbrk(start, "( \t") && strlen(start) <= MAIL_LINE_MAX
            ? g_mime_utils_decode_message_id(start)
            : NULL;
    return start && *start ? printable(plain ? plain : start) : NULL;
}
