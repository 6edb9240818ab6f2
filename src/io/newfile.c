#include "io/newfile.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "io/error.h"

#define DESCRIPTORS "/proc/self/fd"
#define UNFINISHED  S_IWUSR /* a mode that no file of a user's has; attributes need the right */

static int open_nameless(int directory, mode_t mode)
{
#ifdef O_TMPFILE
    if (access(DESCRIPTORS, X_OK) == 0)
        return openat(directory, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
#endif
    return -1;
}

static gboolean write_output(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    return sink_write(&((NewFile *)sink)->output->sink, data, size, error);
}

static gboolean compare(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    NewFile *file = (NewFile *)sink;
    guint8 theirs[16384];

    for (gsize length; size > 0 && !file->differs; data += length, size -= length) {
        length = MIN(size, sizeof theirs);
        file->differs = !fd_read_at(file->fd, file->compared, theirs, length, "", NULL) ||
                        memcmp(data, theirs, length) != 0;
        file->compared += (gint64)length;
    }
    return interrupt_check(error);
}

NewFile *newfile_create(int directory, const char *temporary_name, const Original *original,
                        const char *shown_name, GError **error)
{
    mode_t mode = original ? UNFINISHED : 0666;
    g_autoptr(NewFile) file = g_new(NewFile, 1);

    *file = (NewFile){{write_output, FALSE},
                      g_new(Output, 1),
                      open_nameless(directory, mode),
                      directory,
                      g_strdup(temporary_name),
                      g_strdup(shown_name),
                      .original = original ? *original : (Original){.fd = -1}};
    if (file->fd < 0) {
        file->deferred = interrupt_defer();
        file->fd = openat(directory, temporary_name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        file->is_named = file->fd >= 0;
    }
    if (file->fd < 0) {
        fail_errno(error, shown_name, "create a temporary file");
        return NULL;
    }
    output_init_fd(file->output, file->fd, file->shown_name);
    return g_steal_pointer(&file);
}

NewFile *newfile_create_copy(int directory, const char *temporary_name, const Original *original,
                             int target, const char *name, const char *shown_name, GError **error)
{
    Fd fd = fd_open_to_read(target, name);

    if (fd < 0 && errno == ENOENT)
        return newfile_create(directory, temporary_name, original, shown_name, error);

    NewFile *file = g_new(NewFile, 1);
    *file =
        (NewFile){{compare, FALSE}, .fd = fd, .shown_name = g_strdup(shown_name), .is_there = TRUE};
    return file;
}

gboolean newfile_is_unfinished(const struct stat *status)
{
    return status->st_mode == (S_IFREG | UNFINISHED);
}

gboolean newfile_has_time_of(const struct stat *status, const struct stat *other)
{
    return status->st_mtim.tv_nsec == other->st_mtim.tv_nsec &&
           ABS(status->st_mtime - other->st_mtime) <= 1;
}

void newfile_free(NewFile *file)
{
    /* It is the new file, or the old one that the caller has exchanged it with. */
    if (file->is_named)
        unlinkat(file->directory, file->temporary_name, 0);
    fd_close(&file->fd);
    interrupt_resume(&file->deferred);
    g_free(file->output);
    g_free(file->temporary_name);
    g_free(file->shown_name);
    g_free(file);
}

static gboolean has_same_bytes(int fd, int other, gint64 size)
{
    guint8 ours[8192], theirs[sizeof ours];

    for (gint64 offset = 0; offset < size; offset += (gint64)sizeof ours) {
        gsize length = (gsize)MIN(size - offset, (gint64)sizeof ours);

        if (!fd_read_at(fd, offset, ours, length, "", NULL) ||
            !fd_read_at(other, offset, theirs, length, "", NULL) ||
            memcmp(ours, theirs, length) != 0)
            return FALSE;
    }
    return TRUE;
}

/* By size and whole seconds, rsync, backup programs and mail readers tell that a file has changed.
 * The access time moves too, since the order of the two says whether an mbox has new mail. */
static void make_change_visible(NewFile *file)
{
    struct stat *wanted = &file->original.status, old;

    if (file->original.gives_name && fstat(file->original.fd, &old) == 0 &&
        wanted->st_mtime == old.st_mtime && fd_size(file->fd) == old.st_size &&
        !has_same_bytes(file->fd, file->original.fd, old.st_size))
        wanted->st_atime++, wanted->st_mtime++;
}

gboolean newfile_flush(NewFile *file, GError **error)
{
    g_autofree Output *output = g_steal_pointer(&file->output);

    if (file->is_there) {
        file->differs |= fd_size(file->fd) != file->compared;
        return TRUE;
    }
    if (!interrupt_check(error) || !output_flush(output, error))
        return FALSE;
    make_change_visible(file);
    return file->original.fd < 0 || access_copy(&file->original, file->fd, file->shown_name, error);
}

gboolean newfile_sync(NewFile *const *files, gsize count, GError **error)
{
#ifdef SYNC_FILE_RANGE_WRITE
    /* This only starts the writing, of all at once. Errors still come with fsync(). */
    for (gsize i = 0; count > 1 && i < count; i++)
        sync_file_range(files[i]->fd, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
    for (gsize i = 0; i < count; i++)
        if (!files[i]->is_there && !fd_sync(files[i]->fd, files[i]->shown_name, error))
            return FALSE;
    return interrupt_check(error);
}

gboolean newfile_link(NewFile *file, GError **error)
{
    if (file->is_named || file->is_there)
        return TRUE;

    g_autofree char *path = g_strdup_printf(DESCRIPTORS "/%d", file->fd);
    file->deferred |= interrupt_defer();
    file->is_named =
        linkat(AT_FDCWD, path, file->directory, file->temporary_name, AT_SYMLINK_FOLLOW) == 0;
    if (!file->is_named && errno == EEXIST)
        return fail(error, BS2MIME_ERROR_IO, PROBLEM_IN_THE_WAY, file->shown_name,
                    file->temporary_name);
    return file->is_named || fail_errno(error, file->shown_name, "create a temporary file");
}

gboolean newfile_finish(NewFile *file, GError **error)
{
    return newfile_flush(file, error) && newfile_sync(&file, 1, error) && newfile_link(file, error);
}

gboolean newfile_rename(NewFile *file, int directory, const char *name, GError **error)
{
    if (renameat(file->directory, file->temporary_name, directory, name) != 0)
        return fail_errno(error, file->shown_name, "put the new file in its place");
    file->is_named = FALSE;
    return TRUE;
}

gboolean newfile_add(NewFile *file, int directory, const char *name, gboolean *is_taken,
                     GError **error)
{
    *is_taken = file->differs;
    if (file->is_there)
        return TRUE;
    if (fd_rename_new(file->directory, file->temporary_name, directory, name) != 0)
        return fail_errno(error, file->shown_name, "create");
    file->is_named = FALSE;
    return TRUE;
}
