/* Reads a zip or a tar archive with libarchive, which is loaded when the first one is met. It may
 * read no other format, and has no filter, so it can start no program. */
#pragma once

#include "detect/content/archive.h"
#include "io/source.h"

typedef struct ArchiveReader ArchiveReader;

/* The one problem that is bad data. */
extern const char archive_damage[];

ArchiveReader *archive_reader_new(const Archive *archive, Span span);
void archive_reader_free(ArchiveReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ArchiveReader, archive_reader_free)

/* It lasts until the next. */
typedef struct {
    const char *path;    /* in the archive's own bytes */
    gint64 size;         /* as stated; 0 if it is not */
    gboolean is_file;    /* and no directory, link or device */
    const char *problem; /* such as "is encrypted"; NULL if it can be read */
} ArchiveEntry;

/* Returns FALSE at the end, or if it cannot go on. */
gboolean archive_reader_next(ArchiveReader *reader, ArchiveEntry *entry);

/* Writes the entry's content until the sink has enough. Damage sets its problem. */
gboolean archive_reader_copy(ArchiveReader *reader, ArchiveEntry *entry, Sink *sink,
                             GError **error);

/* After the last entry: fails if the span could not be read. *problem is as an entry's. */
gboolean archive_reader_finish(ArchiveReader *reader, const char **problem, GError **error);
