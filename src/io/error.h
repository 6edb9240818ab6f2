/* Errors, and text from outside made safe to show. */
#pragma once

#include "bs2mime/bs2mime.h"

/* Returns valid UTF-8 in which controls, marks that reorder text and stray bytes are escaped. */
char *printable(const char *text);

/* Sets an error whose whole message is made printable. Returns FALSE. */
gboolean fail(GError **error, Bs2mimeError code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Sets BS2MIME_ERROR_IO as "NAME: cannot VERB: " and errno's text. Returns FALSE. */
gboolean fail_errno(GError **error, const char *name, const char *verb);

/* Whether the character could act on a terminal, or end a line in a log. */
gboolean is_unprintable(gunichar character);
