#include "milter/changes.h"

#include <string.h>

#include "milter/spool.h"

/* Well within the protocol's packet, and the 60,000 bytes at which Postfix cuts a field. */
#define FIELD_MAX 32768
#define LINE_END  2

typedef struct {
    char *name, *value;
    int index; /* among the fields of that name, from 1; 0 for a new one */
} FieldChange;

static gboolean refuse(GError **error, const char *problem)
{
    g_set_error_literal(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, problem);
    return FALSE;
}

/* Steps through the fields that the MTA sent. */
typedef struct {
    const Message *message;
    guint next;
    const char *name; /* of the next */
    GTree *counts;    /* of the names that were passed */
} Cursor;

/* Returns the field's index among those of its name, from 1. */
static int pass_field(Cursor *cursor)
{
    const char *name = cursor->name;
    int index = GPOINTER_TO_INT(g_tree_lookup(cursor->counts, name)) + 1;

    g_tree_insert(cursor->counts, (char *)name, GINT_TO_POINTER(index));
    cursor->name += strlen(name) + 1;
    cursor->next++;
    return index;
}

static gboolean add_field(Changes *changes, const Bs2mimeEdit *edit, int index, gboolean has_spaces,
                          GError **error)
{
    if (MAX(edit->size, edit->new_size) - LINE_END > FIELD_MAX)
        return refuse(error, "a field is too long for the MTA to change");

    g_autofree char *field = g_malloc0((gsize)edit->new_size);
    if (!spool_read(changes->converted, edit->new_offset, field, (gsize)(edit->new_size - LINE_END),
                    error))
        return FALSE;

    const char *colon = strchr(field, ':');
    GString *value = g_string_new(colon + 1 + (!has_spaces && colon[1] == ' '));
    g_string_replace(value, "\r\n", "\n", 0);

    FieldChange change = {g_strndup(field, (gsize)(colon - field)), g_string_free(value, FALSE),
                          index};
    g_array_append_val(changes->fields, change);
    return TRUE;
}

/* The MTA can only be asked about what it takes for a field, or for the body. */
static gboolean add_edit(Changes *changes, Cursor *cursor, const Bs2mimeEdit *edit, GError **error)
{
    const Message *message = cursor->message;
    guint count = message->ends->len;

    while (cursor->next < count && message_field_start(message, cursor->next) < edit->offset)
        pass_field(cursor);

    gint64 start = message_field_start(message, cursor->next);
    gboolean is_past_fields = cursor->next == count;

    if (is_past_fields && edit->offset == start + LINE_END && edit->size < 0) {
        changes->body_start = edit->new_offset;
        return changes->replaces_body = TRUE;
    }
    if (edit->offset != start ||
        edit->size != (is_past_fields ? 0 : message_field_start(message, cursor->next + 1) - start))
        return refuse(error, "the MTA and the library count the fields differently");
    return add_field(changes, edit, is_past_fields ? 0 : pass_field(cursor), message->has_spaces,
                     error);
}

static void field_change_clear(gpointer data)
{
    g_free(((FieldChange *)data)->name);
    g_free(((FieldChange *)data)->value);
}

gboolean changes_find(Changes *changes, const Message *message, const Bs2mimeReport *report,
                      GMimeStream *converted, GError **error)
{
    g_autoptr(GTree) counts = g_tree_new((GCompareFunc)g_ascii_strcasecmp);
    Cursor cursor = {message, 0, message->names->str, counts};
    guint count;
    const Bs2mimeEdit *edits = bs2mime_report_get_edits(report, &count);

    *changes = (Changes){g_array_new(FALSE, FALSE, sizeof(FieldChange)), converted, 0,
                         g_mime_stream_length(converted), FALSE};
    g_array_set_clear_func(changes->fields, field_change_clear);
    for (guint i = 0; i < count; i++)
        if (!add_edit(changes, &cursor, &edits[i], error))
            return FALSE;
    return TRUE;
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
