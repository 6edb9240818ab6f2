/* One message, put together from what the MTA sends. */
#pragma once

#include <gmime/gmime.h>

typedef struct {
    GMimeStream *spool;  /* the message with CRLF line ends */
    GString *names;      /* of its fields, each with a NUL after it */
    GArray *ends;        /* the offset in the spool after each field */
    gboolean has_spaces; /* values come, and go back, with the white space after the colon */
    GError *error;       /* the first; from then on nothing is added */
} Message;

void message_init(Message *message, gboolean has_spaces);
void message_clear(Message *message);

void message_add_field(Message *message, const char *name, const char *value);

/* Returns the header, or as much of it as rules look at. */
GBytes *message_end_header(Message *message);

void message_add_body(Message *message, const void *data, gsize size);

/* The offset in the spool of the field with this index; for the one after the last, of the blank
 * line. */
static inline gint64 message_field_start(const Message *message, guint index)
{
    return index > 0 ? g_array_index(message->ends, gint64, index - 1) : 0;
}
