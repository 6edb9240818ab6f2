#include "mailbox/maildir/message-file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

#include "io/error.h"
#include "io/window.h"
#include "mailbox/maildir/filename.h"
#include "mailbox/mbox/separator.h"
#include "mailbox/run/compressed.h"
#include "message/undo/back-up.h"
#include "message/whole/outermost.h"

typedef struct {
    Span stored;
    GzipReader gzip;
    Source *unpacked; /* NULL unless it is compressed */
    Conversion conversion;
} Stored;

static void content_clear(Stored *content)
{
    conversion_clear(&content->conversion);
    gzip_reader_clear(&content->gzip);
    g_clear_pointer(&content->unpacked, source_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Stored, content_clear)

/* Writes to a file and counts. */
typedef struct {
    Sink sink;
    Sink *out;
    Tally tally;
} Counter;

static gboolean counter_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Counter *counter = (Counter *)sink;

    return sink_write(&counter->tally.sink, data, size, error) &&
           sink_write(counter->out, data, size, error);
}

/* A new size makes a new name, but not if the size stays, nor on the way there and back, which may
 * end at the first size again; one of those two ways is no decode. Then a digest of the content is
 * added. Unlike a counter, it gives the same name again when a killed run is finished. */
static gboolean needs_digest(const MaildirFile *file, const Stored *content, const char *sized_name,
                             guint64 size)
{
    if (file->job.action != BS2MIME_ACTION_DECODE || content->unpacked ||
        maildir_name_has_digest(file->name))
        return TRUE;
    if (!file->job.report->is_changed)
        return file->has_markers_size;
    return size == (guint64)span_size(content->stored) || strcmp(sized_name, file->name) == 0;
}

/* Writes the message, to nowhere if `out` is NULL, and returns the name that it calls for. The
 * sizes in a compressed file's name are those of the message. */
static char *write_and_name(const MaildirFile *file, const Stored *content, Sink *out,
                            GError **error)
{
    gboolean is_changed = file->job.report->is_changed, packs = content->unpacked && is_changed;

    if (!is_changed && !span_copy(content->stored, out, error))
        return NULL;
    if (!is_changed && (!file->is_marked || !content->conversion.input.source))
        return g_strdup(file->name);

    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    g_auto(GzipWriter) writer = packs ? gzip_writer_to(out, content->gzip.info) : (GzipWriter){0};
    Counter counter = {{counter_write, FALSE},
                       packs        ? &writer.sink
                       : is_changed ? out
                                    : NULL,
                       tally_for(checksum, FALSE)};
    if (!conversion_write(&content->conversion, &counter.sink, error) ||
        (packs && !gzip_writer_finish(&writer, error)))
        return NULL;

    if (file->from->kind != FOLDER_MAILDIR)
        return g_strdup(file->name);

    guint64 size = counter.tally.bytes, size_with_crlf = size + counter.tally.bare_lfs;
    g_autofree char *sized = maildir_name_update(file->name, size, size_with_crlf, NULL);
    return needs_digest(file, content, sized, size)
               ? maildir_name_update(file->name, size, size_with_crlf,
                                     g_checksum_get_string(checksum))
               : g_steal_pointer(&sized);
}

static gboolean correct_name(MaildirFile *file, GError **error)
{
    int directory = file->from->subdirs[file->subdir];

    /* The file is the one that we wrote, and the rename replaces nothing. */
    if (!file->new_name || strcmp(file->new_name, file->name) == 0 ||
        fd_rename_new(directory, file->name, directory, file->new_name) == 0)
        return TRUE;
    file->outcome = errno == ENAMETOOLONG ? FILE_LONG_NAME : FILE_GONE;
    return errno == ENOENT || errno == ENAMETOOLONG ||
           fail_errno(error, file->job.report->file, "rename it");
}

static gboolean exchange(MaildirFile *file, NewFile *new, GError **error)
{
    const char *shown = file->job.report->file;
    struct stat status;

    /* A Maildir's files never change, so the one that goes is the one that was converted. */
    if (fd_exchange(new->directory, new->temporary_name, file->from->subdirs[file->subdir],
                    file->name) != 0) {
        if (errno == ENOTSUP)
            return fail_with_hint(
                error, BS2MIME_ERROR_IO, hint_untried("output", NULL), file->job.options,
                "%s: this file system cannot exchange two files in one step", shown);
        if (errno != ENOENT)
            return fail_errno(error, shown, "put the new file in its place");
        file->outcome = FILE_GONE;
        return TRUE;
    }
    if (fstat(new->fd, &status) == 0)
        file->new_inode = status.st_ino;

    gboolean is_fine = correct_name(file, error);
    new->is_named = file->outcome == FILE_DONE;
    return is_fine;
}

gboolean maildir_file_commit(MaildirFile *file, GError **error)
{
    NewFile *new = file->item.new;

    if (file->new_name && !keywords_carry(file->keywords, file->name, file->new_name, error))
        return FALSE;
    if (!new)
        return !file->new_name || correct_name(file, error);
    if (!newfile_link(new, error))
        return FALSE;
    if (file->to == file->from)
        return exchange(file, new, error);
    return newfile_add(new, file->to->subdirs[file->subdir], file->new_name, &(gboolean){0}, error);
}

static gboolean store(MaildirFile *file, const Stored *content, int fd, const struct stat *status,
                      GError **error)
{
    gboolean is_in_place = file->to == file->from;
    g_autofree char *shown =
        g_build_filename(file->to->path, subdir_names[file->subdir], file->name, NULL);
    g_autofree char *temporary = maildir_name_temporary(file->name, status->st_ino);
    int tmp = file->to->subdirs[SUBDIR_TMP];

    if (tmp < 0)
        return fail(error, BS2MIME_ERROR_IO, "%s: has no tmp/, and none can be made",
                    file->to->path);
    file->original = (Original){fd, *status, is_in_place, file->to->is_subdir_wider[file->subdir],
                                .gives_name = is_in_place && file->from->kind != FOLDER_MAILDIR};
    unlinkat(tmp, temporary, 0); /* by its name, a killed run's work on this very file */

    g_autoptr(NewFile) new = newfile_create(tmp, temporary, &file->original, shown, error);
    g_autofree char *name = new ? write_and_name(file, content, &new->sink, error) : NULL;
    if (!name || !newfile_flush(new, error))
        return FALSE;

    gboolean fits = strlen(name) <= NAME_MAX;
    if (is_in_place && !fits) {
        file->outcome = FILE_LONG_NAME;
        return TRUE;
    }
    if (!back_up(&content->conversion, file->item.backups, error))
        return FALSE;
    file->item.new = g_steal_pointer(&new);

    /* A copy has no index that the old name could mislead. */
    file->new_name = g_strdup(fits ? name : file->name);
    return TRUE;
}

static gboolean plan_message(Stored *content, Job *job, Span span, GError **error)
{
    return separator_look_for_more(job, span, FALSE, error) &&
           outermost_plan(&content->conversion, job, span, error);
}

static gboolean plan(Stored *content, Job *job, GError **error)
{
    gint64 size;

    if (!window_has(&content->gzip.window, 0, GZIP_MAGIC))
        return plan_message(content, job, content->stored, error);
    content->unpacked = source_new_small_spool();
    return compressed_check(&content->gzip, job, FALSE, source_sink(content->unpacked), &size,
                            error) &&
           (size < 0 || plan_message(content, job, source_span(content->unpacked), error));
}

gboolean maildir_file_prepare(MaildirFile *file, GError **error)
{
    const char *shown = file->job.report->file;
    g_auto(Fd) fd = fd_open_to_read(file->from->subdirs[file->subdir], file->name);
    struct stat status;

    if (fd < 0 || fstat(fd, &status) != 0) {
        if (errno != ENOENT && errno != EACCES && errno != ELOOP && errno != ENXIO)
            return fail_errno(error, shown, "open");
        file->outcome = errno == ENOENT   ? FILE_GONE
                        : errno == EACCES ? FILE_FORBIDDEN
                                          : FILE_IRREGULAR;
        return TRUE;
    }
    if (!S_ISREG(status.st_mode)) {
        file->outcome = FILE_IRREGULAR;
        return TRUE;
    }

    g_autoptr(Source) source = source_new_file(fd, status.st_size, shown, error);
    if (!source)
        return FALSE;

    g_auto(Stored) content = {source_span(source), .gzip = gzip_reader_on(source_span(source))};
    if (!plan(&content, &file->job, error) || !conversion_check(&file->job, error))
        return FALSE;

    if (file->to && (file->to != file->from || file->job.report->is_changed))
        return store(file, &content, file->item.old = g_steal_fd(&fd), &status, error);
    return !file->to || !file->is_marked ||
           (file->new_name = write_and_name(file, &content, NULL, error));
}
