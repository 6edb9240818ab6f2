#include "mailbox/tree/tree-file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "io/error.h"
#include "io/gzip.h"
#include "io/path.h"
#include "io/window.h"
#include "mailbox/file/file.h"
#include "mailbox/file/in-place.h"
#include "mailbox/mbox/replace.h"
#include "message/bare-archive.h"
#include "message/kind/content-kind.h"
#include "message/kind/ebcdic-header.h"
#include "message/undo/back-up.h"
#include "message/whole/outermost.h"
#include "report/advice.h"

static gboolean read_unpacked(gconstpointer span, Sink *sink, GError **error)
{
    g_auto(GzipReader) gzip = gzip_reader_on(*(const Span *)span);

    return gzip_unpack(&gzip, sink, error);
}

/* For a file that is no mail, and no archive. */
static gboolean judge_other(TreeFile *file, Span span, GError **error)
{
    gboolean is_packed = file->is_packed;
    Choice choice;

    if (file->job.action == BS2MIME_ACTION_INSPECT || file->job.options->exports)
        return conversion_name_host_file(&file->job, is_packed ? read_unpacked : read_span, span,
                                         error);
    if (file->job.action == BS2MIME_ACTION_RESTORE)
        file->kind = is_packed ? TREE_MAILBOX : TREE_MESSAGE;
    if (file->job.action != BS2MIME_ACTION_TEXT || span_size(span) == 0)
        return TRUE;

    /* Only a host file is worth unpacking into a spool. */
    if (is_packed && !recognise(read_unpacked, &span, file->job.options, &choice, error))
        return FALSE;
    file->kind = !is_packed                       ? TREE_MESSAGE
                 : choice.content == HOST_NOTHING ? TREE_OTHER
                                                  : TREE_MAILBOX;
    return TRUE;
}

static gboolean judge(TreeFile *file, Span span, GError **error)
{
    g_auto(Window) window = window_on(span);
    g_auto(GzipReader) gzip = gzip_reader_on(span);
    g_autoptr(GString) unpacked = window_has(&window, 0, GZIP_MAGIC) ? g_string_new(NULL) : NULL;
    Collector collector = collector_for(unpacked, MAIL_SAMPLE);
    gsize size;
    const guint8 *start = window_at(&window, 0, MAIL_SAMPLE, &size);

    if (!window_check(&window, error) || (unpacked && !gzip_unpack(&gzip, &collector.sink, error)))
        return FALSE;
    file->is_packed = unpacked != NULL;
    if (unpacked)
        start = (guint8 *)unpacked->str, size = unpacked->len;

    const Store *store = file->is_named ? NULL : store_of_file(start, size);
    if (store) {
        if (!file->directory->store)
            store_describe(store, STORE_READ, file->job.report);
        return TRUE;
    }

    const Archive *archive = archive_identify(start, size);
    MailKind kind = archive ? MAIL_NONE : mail_kind_of(start, size);
    Format format = file->job.options->format;

    if (file->is_named)
        file->kind = kind == MAIL_MESSAGE && !unpacked &&
                             (format <= FORMAT_MESSAGE || format >= FORMAT_MAILDIR)
                         ? TREE_MESSAGE
                         : TREE_MAILBOX;
    else if ((kind == MAIL_NONE && !gzip.damage) || file->job.action == BS2MIME_ACTION_TEXT)
        file->kind = TREE_OTHER;
    else
        file->kind = kind == MAIL_MESSAGE && !unpacked ? TREE_MESSAGE : TREE_MAILBOX;
    if (file->kind == TREE_OTHER && archive && bare_archive_is_surveyed(&file->job, archive))
        return bare_archive_survey(
            &file->job, unpacked ? archive_identify(GZIP_MAGIC, strlen(GZIP_MAGIC)) : archive, span,
            error);
    if (file->kind == TREE_OTHER && archive) {
        report_archive(file->job.report, archive->name, archive->command);
        file->job.report->is_host_file = archive->is_ebcdic;
    }
    return file->kind != TREE_OTHER || archive || kind != MAIL_NONE ||
           judge_other(file, span, error);
}

static Fd open_file(TreeFile *file, GError **error)
{
    g_auto(Fd) fd = fd_open_to_read(file->directory->fd, file->name);

    if (fd < 0 || fstat(fd, &file->status) != 0) {
        fail_errno(error, file->job.report->file, "open");
        return -1;
    }
    if (!S_ISREG(file->status.st_mode)) {
        fail(error, BS2MIME_ERROR_IO, "%s: is not a regular file", file->job.report->file);
        return -1;
    }
    return g_steal_fd(&fd);
}

static gboolean is_message(int directory, const char *name)
{
    g_auto(Fd) fd = fd_open_to_read(directory, name);
    g_autofree guint8 *start = g_malloc(MAIL_SAMPLE);
    gssize size = fd < 0 ? -1 : read(fd, start, MAIL_SAMPLE);

    return size > 0 && mail_kind_of(start, (gsize)size) == MAIL_MESSAGE;
}

gboolean tree_file_remove_leftover(int directory, const char *name, const struct stat *original,
                                   gboolean is_mail)
{
    struct stat status;

    /* A new file has the nanoseconds of its original's time. So this is one of the two, and the
     * other is in its place. */
    return fstatat(directory, name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
           (newfile_is_unfinished(&status) || (newfile_has_time_of(&status, original) &&
                                               (!is_mail || is_message(directory, name)))) &&
           unlinkat(directory, name, 0) == 0;
}

static gboolean begin(TreeFile *file, int fd, GError **error)
{
    const Directory *directory = file->directory;
    const NewDirectory *copy = directory->copy;
    g_autofree char *temporary = path_side_name(&(Path){.name = file->name}, TREE_TEMPORARY);
    g_autofree char *shown =
        g_build_filename(copy ? copy->shown : directory->path, file->name, NULL);
    Original original = {fd, file->status, !copy, copy && copy->is_wider, .gives_name = !copy};

    if (!copy && !in_place_check(&(Path){directory->fd, file->name, shown}, error))
        return FALSE;
    tree_file_remove_leftover(copy ? copy->fd : directory->fd, temporary, &file->status,
                              !copy && file->job.action < BS2MIME_ACTION_TEXT);
    file->item.new = copy ? newfile_create_copy(copy->fd, temporary, &original, copy->fd,
                                                file->name, shown, error)
                          : newfile_create(directory->fd, temporary, &original, shown, error);
    return file->item.new != NULL;
}

static gboolean prepare(TreeFile *file, gboolean writes, GError **error)
{
    g_auto(Fd) fd = open_file(file, error);

    /* An mbox's lock may have gone since it was listed, even by our own doing. */
    if (fd < 0 && !file->is_named && g_str_has_suffix(file->name, ".lock") &&
        faccessat(file->directory->fd, file->name, F_OK, 0) != 0 && errno == ENOENT)
        g_clear_error(error);
    if (fd < 0)
        return !*error;

    g_autoptr(Source) source =
        source_new_file(fd, file->status.st_size, file->job.report->file, error);
    if (!source || (!file->directory->stays && !judge(file, source_span(source), error)))
        return FALSE;

    g_auto(Conversion) conversion = {.input = source_span(source)};
    if (file->kind == TREE_MESSAGE &&
        !(outermost_plan(&conversion, &file->job, conversion.input, error) &&
          conversion_check(&file->job, error)))
        return FALSE;
    if (!writes || file->kind == TREE_MAILBOX ||
        (!file->directory->copy && !file->job.report->is_changed))
        return TRUE;
    return back_up(&conversion, file->item.backups, error) &&
           begin(file, file->item.old = g_steal_fd(&fd), error) &&
           conversion_write(&conversion, &file->item.new->sink, error) &&
           newfile_flush(file->item.new, error);
}

void tree_file_prepare(TreeFile *file, gboolean writes)
{
    if (!prepare(file, writes, &file->item.problem))
        g_clear_pointer(&file->item.new, newfile_free);
}

/* An MH client may renumber a file of one message, and takes no lock for that. So what is replaced,
 * and then removed, must be the very file that was read. */
static gboolean replace(TreeFile *file, GError **error)
{
    NewFile *new = file->item.new;
    int directory = new->directory;

    if (!lock_await_writer(file->item.old, new->shown_name, error))
        return FALSE;
    if (fd_is_unchanged(directory, file->name, &file->status)) {
        if (fd_exchange(directory, new->temporary_name, directory, file->name) != 0)
            return errno == ENOTSUP
                       ? newfile_rename(new, directory, file->name, error)
                       : fail_errno(error, new->shown_name, "put the new file in its place");
        if (fd_is_unchanged(directory, new->temporary_name, &file->status))
            return TRUE;
        if (fd_exchange(directory, new->temporary_name, directory, file->name) != 0) {
            new->is_named = FALSE;
            return fail(error, BS2MIME_ERROR_IO,
                        "%s: another program has changed it; its version is kept as %s",
                        new->shown_name, new->temporary_name);
        }
    }
    return fail(error, BS2MIME_ERROR_IO, PROBLEM_CHANGED, new->shown_name);
}

static gboolean add_to_copy(const TreeFile *file, NewFile *new, GError **error)
{
    gboolean is_taken;

    return newfile_add(new, file->directory->copy->fd, file->name, &is_taken, error) &&
           (!is_taken ||
            fail(error, BS2MIME_ERROR_IO, "%s: the target has another file of this name",
                 file->job.report->file));
}

void tree_file_commit(TreeFile *file)
{
    if (!file->item.new || !newfile_link(file->item.new, &file->item.problem))
        return;
    if (file->directory->copy)
        add_to_copy(file, file->item.new, &file->item.problem);
    else
        replace(file, &file->item.problem);
}

gboolean tree_file_finish_killed_run(const TreeFile *file, Run *run, GError **error)
{
    Path place = {file->directory->fd, file->name, run->name};

    return !file->is_packed || !mbox_has_side_files(&place) || in_place_finish(run, &place, error);
}

gboolean tree_file_convert_mailbox(TreeFile *file, Run *run, gboolean writes, GError **error)
{
    if (writes && !file->directory->copy)
        return in_place_convert(run, error);

    g_auto(Fd) fd = open_file(file, error);
    g_autoptr(Input) input = fd < 0 ? NULL : input_new_fd(fd, run->name);
    if (!input || !writes)
        return input && file_convert(run, input, NULL, error);

    return begin(file, file->item.old = g_steal_fd(&fd), error) &&
           file_convert(run, input, &file->item.new->sink, error) &&
           newfile_finish(file->item.new, error) && add_to_copy(file, file->item.new, error);
}
