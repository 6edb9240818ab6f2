/* A seekable stream that moves from memory to a private, unlinked file once it is large. */
#pragma once

#include <gmime/gmime.h>

/* The stream may be replaced by another. */
gboolean spool_append(GMimeStream **spool, const void *data, gsize size, GError **error);

/* An empty spool that is written through the stream itself, and so cannot move later. */
GMimeStream *spool_new(gboolean is_large, GError **error);

/* Reads all `size` bytes. */
gboolean spool_read(GMimeStream *spool, gint64 offset, void *buffer, gsize size, GError **error);
