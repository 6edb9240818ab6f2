/* gzip, through GIO's zlib converters. */
#pragma once

#include <gio/gio.h>

#include "io/input.h"
#include "io/window.h"

#define GZIP_MAGIC "\x1F\x8B\x08"

/* Looks at the input's first bytes, and consumes none. */
gboolean gzip_is_ahead(Input *input, gboolean *is_gzip, GError **error);

/* Reads all members as one text. Damage is no error, but ends it. */
typedef struct {
    Window window;
    gint64 offset;
    GZlibDecompressor *member; /* NULL between two */
    char *damage;              /* why it cannot be unpacked; NULL if it can */
    GFileInfo *info;           /* the name and time in the first member's header; NULL for none */
    guint members;
} GzipReader;

GzipReader gzip_reader_on(Span packed);
void gzip_reader_clear(GzipReader *reader);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(GzipReader, gzip_reader_clear)

/* The input borrows the reader. `size` is that of the text, or -1 if it is not known. */
Input *gzip_reader_input(GzipReader *reader, gint64 size);

/* Writes until the sink has enough. */
gboolean gzip_unpack(GzipReader *reader, Sink *sink, GError **error);

/* Packs what is written to it into one member. */
typedef struct {
    Sink sink;
    Sink *out;
    GConverter *converter;
} GzipWriter;

GzipWriter gzip_writer_to(Sink *out, GFileInfo *info);
gboolean gzip_writer_finish(GzipWriter *writer, GError **error);
void gzip_writer_clear(GzipWriter *writer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(GzipWriter, gzip_writer_clear)
