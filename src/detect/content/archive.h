/* Archives that may hold mail or EBCDIC. */
#pragma once

#include <glib.h>

#define ARCHIVE_SAMPLE 512

typedef struct {
    const char *name;    /* such as "a zip archive" */
    const char *command; /* what unpacks it */
    gboolean is_ebcdic;
    enum { ARCHIVE_CLOSED /* to us */, ARCHIVE_ZIP, ARCHIVE_GZIP, ARCHIVE_TAR } format;
} Archive;

/* By the first bytes; NULL for anything else. */
const Archive *archive_identify(const void *data, gsize size);

/* Whether a zip archive is an office document, by the name of its first file. */
gboolean archive_is_document(const void *data, gsize size);
