/* A seekable stream that moves from memory to a private, unlinked file once it is large. */
#pragma once

#include <gmime/gmime.h>

/* The stream may be replaced by another. */
gboolean spool_append(GMimeStream **spool, const void *data, gsize size, GError **error);

/* A stream that appends to the spool. It borrows both, and the first failure sets *error. */
GMimeStream *spool_writer_new(GMimeStream **spool, GError **error);

/* Reads all `size` bytes. */
gboolean spool_read(GMimeStream *spool, gint64 offset, void *buffer, gsize size, GError **error);
