/* One message, put together from what the MTA sends. */
#pragma once

#include <gmime/gmime.h>

typedef struct {
    GMimeStream *spool; /* the message with CRLF line ends */
    guint fields;
    gboolean has_spaces; /* values come, and go back, with the white space after the colon */
    GError *error;       /* the first; from then on nothing is added */
} Message;

void message_init(Message *message, gboolean has_spaces);
void message_clear(Message *message);

void message_add_field(Message *message, const char *name, const char *value);
void message_end_header(Message *message);
void message_add_body(Message *message, const void *data, gsize size);
