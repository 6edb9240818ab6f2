/* A conversion's edits, as requests to the MTA. */
#pragma once

#include <bs2mime/bs2mime.h>
#include <libmilter/mfapi.h>

#include "milter/message.h"

typedef struct {
    GArray *fields;
    GMimeStream *converted; /* borrowed */
    gint64 body_start, body_end;
    gboolean replaces_body;
} Changes;

/* Asks nothing of the MTA yet, so a failure here leaves the message as it was. Its code is
 * G_FILE_ERROR_IO if trying again may help. */
gboolean changes_find(Changes *changes, const Message *message, const Bs2mimeReport *report,
                      GMimeStream *converted, GError **error);

/* After a failure, some may have been made. */
gboolean changes_send(const Changes *changes, SMFICTX *context, GError **error);

void changes_clear(Changes *changes);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Changes, changes_clear)
