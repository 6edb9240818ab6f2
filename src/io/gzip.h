/* gzip, through GIO's zlib converters. */
#pragma once

#include <gio/gio.h>

#include "io/source.h"

#define GZIP_MAGIC "\x1F\x8B\x08"

typedef struct {
    char *damage;    /* why it cannot be unpacked; NULL if it can */
    GFileInfo *info; /* the name and time in the first member's header; NULL for none */
} GzipFindings;

void gzip_findings_clear(GzipFindings *findings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(GzipFindings, gzip_findings_clear)

/* Writes all members until the sink has enough. Damage is no error. */
gboolean gzip_unpack(Span packed, Sink *sink, GzipFindings *findings, GError **error);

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
