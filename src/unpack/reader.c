#include "unpack/reader.h"

#include <dlfcn.h>
#include <string.h>

#include "io/interrupt.h"
#include "io/utf8-locale.h"

#define LIBRARY "libarchive.so.13"
#define BLOCK   65536

const char archive_damage[] = "is damaged";

#if __has_include(<archive.h>)
#include <archive.h>
#include <archive_entry.h>

/* clang-format off */
#define CALLS(X) \
    X(read_new) X(read_free) X(read_support_format_zip) X(read_support_format_tar) X(read_open1) \
    X(read_set_callback_data) X(read_set_read_callback) X(read_set_seek_callback) X(read_next_header) X(read_data) \
    X(format_name) X(entry_pathname) X(entry_filetype) X(entry_hardlink) X(entry_is_encrypted) X(entry_size)
/* clang-format on */

#define DECLARE(name) __typeof__(archive_##name) *(name);
#define LOAD(name)    &&(*(void **)&calls.name = dlsym(library, "archive_" #name))

static struct {
    CALLS(DECLARE)
} calls;

struct ArchiveReader {
    struct archive *archive; /* NULL if it could not be opened */
    gboolean is_zip;
    Span span;
    gint64 offset;
    const char *problem;
    GError *error;
    guint8 packed[BLOCK], unpacked[BLOCK];
};

static gpointer load(gpointer data G_GNUC_UNUSED)
{
    void *library = dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);

    return library CALLS(LOAD) ? library : NULL;
}

static la_ssize_t read_block(struct archive *archive G_GNUC_UNUSED, void *data, const void **block)
{
    ArchiveReader *reader = data;
    gsize size = (gsize)CLAMP(span_size(reader->span) - reader->offset, 0, BLOCK);

    if (reader->error ||
        (size > 0 && !source_read(reader->span.source, reader->span.start + reader->offset,
                                  reader->packed, size, &reader->error)))
        return -1;
    reader->offset += (gint64)size;
    *block = reader->packed;
    return (la_ssize_t)size;
}

static la_int64_t seek(struct archive *archive G_GNUC_UNUSED, void *data, la_int64_t offset,
                       int whence)
{
    ArchiveReader *reader = data;
    gint64 size = span_size(reader->span), base = whence == SEEK_SET   ? 0
                                                  : whence == SEEK_CUR ? reader->offset
                                                                       : size;

    return offset < -base || offset > size - base ? ARCHIVE_FATAL
                                                  : (reader->offset = base + offset);
}

ArchiveReader *archive_reader_new(const Archive *archive, Span span)
{
    static GOnce once = G_ONCE_INIT;
    ArchiveReader *reader = g_new0(ArchiveReader, 1);

    reader->span = span;
    reader->is_zip = archive->format == ARCHIVE_ZIP;
    if (!g_once(&once, load, NULL)) {
        reader->problem = "needs " LIBRARY ", which is not installed";
        return reader;
    }

    g_auto(FormerLocale) former G_GNUC_UNUSED = utf8_locale_enter();
    struct archive *opened = reader->archive = calls.read_new();

    if (!opened ||
        (reader->is_zip ? calls.read_support_format_zip : calls.read_support_format_tar)(opened) ||
        calls.read_set_callback_data(opened, reader) ||
        calls.read_set_read_callback(opened, read_block) ||
        calls.read_set_seek_callback(opened, seek) || calls.read_open1(opened))
        reader->problem = archive_damage;
    return reader;
}

void archive_reader_free(ArchiveReader *reader)
{
    if (reader->archive)
        calls.read_free(reader->archive);
    g_clear_error(&reader->error);
    g_free(reader);
}

/* The others may take gigabytes for a dictionary, and no host's zip needs them. */
static gboolean has_usual_method(const ArchiveReader *reader)
{
    const char *name = calls.format_name(reader->archive);

    return !reader->is_zip ||
           (name && (strstr(name, "(deflation)") || strstr(name, "(uncompressed)")));
}

gboolean archive_reader_next(ArchiveReader *reader, ArchiveEntry *entry)
{
    g_auto(FormerLocale) former G_GNUC_UNUSED = utf8_locale_enter();
    struct archive_entry *found = NULL;
    int status = reader->problem ? ARCHIVE_EOF : calls.read_next_header(reader->archive, &found);

    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
        reader->problem = status == ARCHIVE_EOF ? reader->problem : archive_damage;
        return FALSE;
    }
    *entry = (ArchiveEntry){calls.entry_pathname(found), calls.entry_size(found),
                            calls.entry_filetype(found) == AE_IFREG && !calls.entry_hardlink(found),
                            calls.entry_is_encrypted(found) ? "is encrypted"
                            : !has_usual_method(reader) ? "is packed by another method than deflate"
                                                        : NULL};
    return TRUE;
}

gboolean archive_reader_copy(ArchiveReader *reader, ArchiveEntry *entry, Sink *sink, GError **error)
{
    la_ssize_t size = 0;

    while (!sink->has_enough &&
           (size = calls.read_data(reader->archive, reader->unpacked, BLOCK)) > 0)
        if (!interrupt_check(error) || !sink_write(sink, reader->unpacked, (gsize)size, error))
            return FALSE;
    entry->problem = size < 0 ? archive_damage : NULL;
    return TRUE;
}

gboolean archive_reader_finish(ArchiveReader *reader, const char **problem, GError **error)
{
    *problem = reader->problem;
    if (!reader->error)
        return TRUE;
    g_propagate_error(error, g_steal_pointer(&reader->error));
    return FALSE;
}

#else

ArchiveReader *archive_reader_new(const Archive *archive G_GNUC_UNUSED, Span span G_GNUC_UNUSED)
{
    return NULL;
}

void archive_reader_free(ArchiveReader *reader G_GNUC_UNUSED)
{
}

gboolean archive_reader_next(ArchiveReader *reader G_GNUC_UNUSED, ArchiveEntry *entry G_GNUC_UNUSED)
{
    return FALSE;
}

gboolean archive_reader_copy(ArchiveReader *reader G_GNUC_UNUSED, ArchiveEntry *entry G_GNUC_UNUSED,
                             Sink *sink G_GNUC_UNUSED, GError **error G_GNUC_UNUSED)
{
    return TRUE;
}

gboolean archive_reader_finish(ArchiveReader *reader G_GNUC_UNUSED, const char **problem,
                               GError **error G_GNUC_UNUSED)
{
    *problem = "needs libarchive, which this bs2mime was built without";
    return TRUE;
}

#endif
