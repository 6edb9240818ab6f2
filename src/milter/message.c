#include "milter/message.h"

#include <string.h>

#include "milter/spool.h"

#define HEADER_MOST (128 << 10)

void message_init(Message *message, gboolean has_spaces)
{
    *message = (Message){g_mime_stream_mem_new(), g_string_new(NULL),
                         g_array_new(FALSE, FALSE, sizeof(gint64)), .has_spaces = has_spaces};
}

void message_clear(Message *message)
{
    g_clear_object(&message->spool);
    g_string_free(message->names, TRUE);
    g_array_unref(message->ends);
    g_clear_error(&message->error);
}

void message_add_body(Message *message, const void *data, gsize size)
{
    if (!message->error)
        spool_append(&message->spool, data, size, &message->error);
}

void message_add_field(Message *message, const char *name, const char *value)
{
    g_autoptr(GString) field = g_string_new(name);

    /* Folds come with a bare LF. */
    g_string_append(field, message->has_spaces ? ":" : ": ");
    for (const char *at = value; *at; at++) {
        if (*at == '\n' && (at == value || at[-1] != '\r'))
            g_string_append_c(field, '\r');
        g_string_append_c(field, *at);
    }
    g_string_append(field, "\r\n");

    gint64 end = message_field_start(message, message->ends->len) + (gint64)field->len;
    g_array_append_val(message->ends, end);
    g_string_append_len(message->names, name, (gssize)strlen(name) + 1);
    message_add_body(message, field->str, field->len);
}

GBytes *message_end_header(Message *message)
{
    gsize size = (gsize)MIN(message_field_start(message, message->ends->len), HEADER_MOST);
    char *header = g_malloc(size);

    if (!message->error && spool_read(message->spool, 0, header, size, &message->error))
        g_mime_stream_seek(message->spool, 0, GMIME_STREAM_SEEK_END);
    message_add_body(message, "\r\n", 2);
    return g_bytes_new_take(header, message->error ? 0 : size);
}
