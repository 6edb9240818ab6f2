#include "milter/changes.h"

#include <string.h>

#include "milter/spool.h"

/* Well within the protocol's packet, and the 60,000 bytes at which Postfix cuts a field. */
#define FIELD_MAX 32768

typedef struct {
    char *name, *value;
    int index; /* among the fields of that name, from 1; 0 for a new one */
} FieldChange;

static gboolean refuse(GError **error, const char *problem)
{
    g_set_error_literal(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, problem);
    return FALSE;
}

/* Returns the fields, without their last line ends. *size takes the blank line in. */
static GPtrArray *read_fields(GMimeStream *stream, gint64 *size, GError **error)
{
    g_autoptr(GString) text = g_string_new("\r\n");
    gint64 length = g_mime_stream_length(stream);
    const char *end = NULL;

    for (gsize done = 0, step = 8192; !end && (gint64)done < length; done += step, step *= 2) {
        step = (gsize)MIN((gint64)step, length - (gint64)done);
        g_string_set_size(text, 2 + done + step);
        if (!spool_read(stream, (gint64)done, text->str + 2 + done, step, error))
            return NULL;
        end = strstr(text->str, "\r\n\r\n");
    }
    if (!end) {
        refuse(error, "the header has no end");
        return NULL;
    }

    GPtrArray *fields = g_ptr_array_new_with_free_func(g_free);
    for (const char *start = text->str + 2, *at = start; at < end + 2; at++) {
        if (*at == '\n' && at[1] != ' ' && at[1] != '\t') {
            g_ptr_array_add(fields, g_strndup(start, (gsize)MAX(at - 1 - start, 0)));
            start = at + 1;
        }
    }
    *size = end + 2 - text->str;
    return fields;
}

static gboolean add_change(Changes *changes, const char *field, int index, gboolean has_spaces,
                           GError **error)
{
    const char *colon = strchr(field, ':');

    if (!colon || strlen(field) > FIELD_MAX)
        return refuse(error, "a field is too long for the MTA to change");

    GString *value = g_string_new(colon + 1 + (!has_spaces && colon[1] == ' '));
    g_string_replace(value, "\r\n", "\n", 0);

    FieldChange change = {g_strndup(field, (gsize)(colon - field)), g_string_free(value, FALSE),
                          index};
    g_array_append_val(changes->fields, change);
    return TRUE;
}

static gboolean compare_fields(Changes *changes, const Message *message, const GPtrArray *old,
                               const GPtrArray *new, GError **error)
{
    g_autoptr(GTree) counts =
        g_tree_new_full((GCompareDataFunc)(GCallback)strcmp, NULL, g_free, NULL);

    if (old->len != message->fields || new->len < old->len)
        return refuse(error, "the MTA and the library count the fields differently");
    for (guint i = 0; i < new->len; i++) {
        const char *field = new->pdata[i], *was = i < old->len ? old->pdata[i] : NULL;
        char *name = g_ascii_strdown(field, (gssize)strcspn(field, ": \t"));
        int index = GPOINTER_TO_INT(g_tree_lookup(counts, name)) + 1;

        g_tree_insert(counts, name, GINT_TO_POINTER(index));
        if (g_strcmp0(field, was) == 0)
            continue;
        if (was && strlen(was) > FIELD_MAX)
            return refuse(error, "a field is too long for the MTA to change");
        if (!add_change(changes, field, was ? index : 0, message->has_spaces, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean compare_bodies(Changes *changes, GMimeStream *old, gint64 offset, GError **error)
{
    char before[8192], after[sizeof before];

    changes->replaces_body =
        g_mime_stream_length(old) - offset != changes->body_end - changes->body_start;
    for (gint64 at = changes->body_start; !changes->replaces_body && at < changes->body_end;) {
        gsize size = (gsize)MIN(changes->body_end - at, (gint64)sizeof before);

        if (!spool_read(old, offset, before, size, error) ||
            !spool_read(changes->converted, at, after, size, error))
            return FALSE;
        changes->replaces_body = memcmp(before, after, size) != 0;
        at += (gint64)size;
        offset += (gint64)size;
    }
    return TRUE;
}

static void field_change_clear(gpointer data)
{
    g_free(((FieldChange *)data)->name);
    g_free(((FieldChange *)data)->value);
}

gboolean changes_find(Changes *changes, const Message *message, GMimeStream *converted,
                      GError **error)
{
    gint64 old_body = 0;

    *changes = (Changes){g_array_new(FALSE, FALSE, sizeof(FieldChange)), converted, 0,
                         g_mime_stream_length(converted), FALSE};
    g_array_set_clear_func(changes->fields, field_change_clear);

    g_autoptr(GPtrArray) old = read_fields(message->spool, &old_body, error);
    g_autoptr(GPtrArray) new = old ? read_fields(converted, &changes->body_start, error) : NULL;
    return new &&compare_fields(changes, message, old, new, error) &&
           compare_bodies(changes, message->spool, old_body, error);
}

static gboolean send_body(const Changes *changes, SMFICTX *context, GError **error)
{
    g_autofree guint8 *chunk = g_malloc(MILTER_CHUNK_SIZE);
    gint64 at = changes->body_start;

    do {
        gsize size = (gsize)MIN(changes->body_end - at, MILTER_CHUNK_SIZE);

        if (!spool_read(changes->converted, at, chunk, size, error))
            return FALSE;
        /* A line end is not split, in case the MTA looks at each chunk alone. */
        size -= size > 1 && chunk[size - 1] == '\r';
        if (smfi_replacebody(context, chunk, (int)size) != MI_SUCCESS)
            return refuse(error, "the MTA does not take the new body");
        at += (gint64)size;
    } while (at < changes->body_end);
    return TRUE;
}

gboolean changes_send(const Changes *changes, SMFICTX *context, GError **error)
{
    for (guint i = 0; i < changes->fields->len; i++) {
        const FieldChange *change = &g_array_index(changes->fields, FieldChange, i);

        if ((change->index ? smfi_chgheader(context, change->name, change->index, change->value)
                           : smfi_addheader(context, change->name, change->value)) != MI_SUCCESS)
            return refuse(error, "the MTA does not take the new header");
    }
    return !changes->replaces_body || send_body(changes, context, error);
}

void changes_clear(Changes *changes)
{
    g_clear_pointer(&changes->fields, g_array_unref);
}
