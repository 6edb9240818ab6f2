#include "mime/field/header.h"

static gboolean is_blank(char c)
{
    return c == ' ' || c == '\t';
}

gsize field_name_length(const char *line, gsize size)
{
    gsize length = 0;

    while (length < size && line[length] > ' ' && line[length] < 0x7F && line[length] != ':')
        length++;

    gsize colon = length;
    while (colon < size && is_blank(line[colon]))
        colon++;
    return colon < size && line[colon] == ':' ? length : 0;
}

void header_init(Header *header, const char *newline)
{
    *header = (Header){g_array_sized_new(FALSE, FALSE, sizeof(Field), 32), newline, FALSE, NULL};
}

void header_clear(Header *header)
{
    for (guint i = 0; header->fields && i < header->fields->len; i++)
        g_free(header_at(header, i)->new_text);
    g_clear_pointer(&header->fields, g_array_unref);
    g_clear_pointer(&header->storage, g_free);
}

Field field_from_text(const char *text, gsize size)
{
    Field field = {text, size, field_name_length(text, size), 0, NULL};

    if (field.name_length > 0)
        field.value_offset = (gsize)((const char *)memchr(text, ':', size) + 1 - text);
    return field;
}

static void add_field(Header *header, const char *text, gsize size)
{
    Field field = field_from_text(text, size);

    g_array_append_val(header->fields, field);
}

void header_parse(Header *header, const char *text, gsize size)
{
    for (const char *end = text + size, *next; text < end; text = next) {
        next = text;
        do {
            const char *lf = memchr(next, '\n', (gsize)(end - next));
            next = lf ? lf + 1 : end;
        } while (next < end && is_blank(*next));
        add_field(header, text, (gsize)(next - text));
    }
}

gboolean field_is_one_of(const Field *field, const char *const *names)
{
    while (*names && !field_is(field, *names))
        names++;
    return *names != NULL;
}

const char *field_value(const Field *field, gsize *size)
{
    const char *value = field->text + field->value_offset;

    *size = field->size - field->value_offset;
    if (*size > 0 && value[*size - 1] == '\n')
        --*size;
    if (*size > 0 && value[*size - 1] == '\r')
        --*size;
    return value;
}

char *field_dup_value(const Field *field)
{
    gsize size;
    const char *value = field_value(field, &size);

    return g_strstrip(g_strndup(value, size));
}

Field *header_find(const Header *header, const char *name, const Field *after)
{
    for (guint i = after ? (guint)(after - header_at(header, 0)) + 1 : 0; i < header->fields->len;
         i++)
        if (field_is(header_at(header, i), name))
            return header_at(header, i);
    return NULL;
}

void header_replace(Header *header, Field *field, const char *value, gsize size)
{
    gsize old_size;
    const char *old = field_value(field, &old_size), *line_end = old + old_size;

    if (size == old_size && memcmp(old, value, size) == 0)
        return;

    GString *text = g_string_new_len(field->text, (gssize)field->value_offset);
    g_string_append_len(text, value, (gssize)size);
    g_string_append_len(text, line_end, field->text + field->size - line_end);

    g_free(field->new_text);
    field->size = text->len;
    field->text = field->new_text = g_string_free(text, FALSE);
    header->is_changed = TRUE;
}

void header_append(Header *header, const char *name, const char *value)
{
    char *text = g_strconcat(name, ": ", value, header->newline, NULL);

    add_field(header, text, strlen(text));
    header_at(header, header->fields->len - 1)->new_text = text;
    header->is_changed = TRUE;
}

void header_append_copy(Header *header, const Field *field)
{
    char *text = g_memdup2(field->text, field->size);

    add_field(header, text, field->size);
    header_at(header, header->fields->len - 1)->new_text = text;
    header->is_changed = TRUE;
}

void header_set(Header *header, const char *name, const char *value)
{
    g_autofree char *spaced = g_strconcat(" ", value, NULL);
    Field *field = header_find(header, name, NULL);

    if (!field)
        header_append(header, name, value);
    for (; field; field = header_find(header, name, field))
        header_replace(header, field, spaced, strlen(spaced));
}

void header_write(const Header *header, GString *out)
{
    for (guint i = 0; i < header->fields->len; i++) {
        const Field *field = header_at(header, i);

        /* The input may have ended inside the field before. */
        if (i > 0 && out->str[out->len - 1] != '\n')
            g_string_append(out, out->str[out->len - 1] == '\r' ? "\n" : header->newline);
        g_string_append_len(out, field->text, (gssize)field->size);
    }
}

gboolean header_looks_like_mail(const char *text, gsize size)
{
    static const char *const usual[] = {
        "From",        "To",         "Subject",      "Date",           "Received",
        "Return-Path", "Message-ID", "MIME-Version", "Content-Type",   "Delivered-To",
        "Sender",      "Cc",         "Reply-To",     "DKIM-Signature", NULL};
    g_auto(Header) header = {0};

    header_init(&header, "\n");
    header_parse(&header, text, MIN(size, 8192));
    for (guint i = 0; i < header.fields->len && header_at(&header, i)->name_length > 0; i++)
        if (field_is_one_of(header_at(&header, i), usual) ||
            g_ascii_strncasecmp(header_at(&header, i)->text, "X-", 2) == 0)
            return TRUE;
    return FALSE;
}

const char *enclosed_end(const char *at, const char *end)
{
    gboolean is_comment = *at++ == '(';
    gsize depth = 1;

    for (; at < end && depth > 0; at++) {
        if (*at == '\\' && at + 1 < end)
            at++;
        else if (*at == (is_comment ? ')' : '"'))
            depth--;
        else if (is_comment && *at == '(')
            depth++;
    }
    return depth > 0 ? NULL : at;
}
