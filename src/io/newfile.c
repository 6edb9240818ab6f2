#include "io/newfile.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

#include "io/error.h"

#define DESCRIPTORS "/proc/self/fd"

static int open_nameless(int directory, mode_t mode)
{
#ifdef O_TMPFILE
    if (access(DESCRIPTORS, X_OK) == 0)
        return openat(directory, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
#endif
    return -1;
}

NewFile *newfile_create(int directory, const char *temporary_name, mode_t mode,
                        const char *shown_name, GError **error)
{
    Fd fd = open_nameless(directory, mode);
    gboolean is_named = fd < 0;
    Interrupts deferred = is_named ? interrupt_defer() : 0;

    unlinkat(directory, temporary_name, 0);
    if (is_named)
        fd = openat(directory, temporary_name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (fd < 0) {
        fail_errno(error, shown_name, "create a temporary file");
        interrupt_resume(&deferred);
        return NULL;
    }

    NewFile *file = g_new(NewFile, 1);
    file->fd = fd;
    file->directory = directory;
    file->temporary_name = g_strdup(temporary_name);
    file->shown_name = g_strdup(shown_name);
    file->is_named = is_named;
    file->deferred = deferred;
    output_init_fd(file->output = g_new(Output, 1), fd, file->shown_name);
    return file;
}

void newfile_free(NewFile *file)
{
    if (file->is_named)
        unlinkat(file->directory, file->temporary_name, 0);
    fd_close(&file->fd);
    interrupt_resume(&file->deferred);
    g_free(file->output);
    g_free(file->temporary_name);
    g_free(file->shown_name);
    g_free(file);
}

/* Best effort: most namespaces of attributes are not ours to write. */
static void copy_attributes(int from, int to)
{
#ifdef __linux__
    char names[4096], value[4096];
    gssize total = flistxattr(from, names, sizeof names);

    for (const char *name = names; name < names + MAX(total, 0); name += strlen(name) + 1) {
        gssize size = fgetxattr(from, name, value, sizeof value);
        if (size >= 0)
            fsetxattr(to, name, value, (gsize)size, 0);
    }
#endif
}

gboolean newfile_imitate(NewFile *file, int model, gboolean needs_owner, GError **error)
{
    struct stat old, new;

    if (fstat(model, &old) != 0 || fstat(file->fd, &new) != 0)
        return fail_errno(error, file->shown_name, "read its owner");

    mode_t mode = old.st_mode & 07777;
    if ((old.st_uid != new.st_uid || old.st_gid != new.st_gid) &&
        fchown(file->fd, old.st_uid, old.st_gid) != 0) {
        if (needs_owner)
            return fail_errno(error, file->shown_name, "keep its owner and group");
        /* What the old group could do is not for ours to inherit. */
        mode &= fchown(file->fd, (uid_t)-1, old.st_gid) == 0 ? 0777 : 0707;
    }
    copy_attributes(model, file->fd);
    return fchmod(file->fd, mode) == 0 || !needs_owner ||
           fail_errno(error, file->shown_name, "keep its mode");
}

gboolean newfile_flush(NewFile *file, const struct timespec *times, GError **error)
{
    g_autofree Output *output = g_steal_pointer(&file->output);

    return interrupt_check(error) && output_flush(output, error) &&
           (!times || futimens(file->fd, times) == 0 ||
            fail_errno(error, file->shown_name, "keep its modification time"));
}

gboolean newfile_sync(NewFile *const *files, gsize count, GError **error)
{
#ifdef SYNC_FILE_RANGE_WRITE
    /* This only starts the writing, of all at once. Errors still come with fsync(). */
    for (gsize i = 0; count > 1 && i < count; i++)
        sync_file_range(files[i]->fd, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
    for (gsize i = 0; i < count; i++)
        if (!fd_sync(files[i]->fd, files[i]->shown_name, error))
            return FALSE;
    return interrupt_check(error);
}

gboolean newfile_link(NewFile *file, GError **error)
{
    if (file->is_named)
        return TRUE;

    g_autofree char *path = g_strdup_printf(DESCRIPTORS "/%d", file->fd);
    file->deferred |= interrupt_defer();
    file->is_named =
        linkat(AT_FDCWD, path, file->directory, file->temporary_name, AT_SYMLINK_FOLLOW) == 0;
    return file->is_named || fail_errno(error, file->shown_name, "create a temporary file");
}

gboolean newfile_finish(NewFile *file, const struct timespec *times, GError **error)
{
    return newfile_flush(file, times, error) && newfile_sync(&file, 1, error) &&
           newfile_link(file, error);
}

gboolean newfile_rename(NewFile *file, int directory, const char *name, GError **error)
{
    if (renameat(file->directory, file->temporary_name, directory, name) != 0)
        return fail_errno(error, file->shown_name, "put the new file in its place");
    file->is_named = FALSE;
    return TRUE;
}

static gboolean has_content_of(const NewFile *file, int directory, const char *name)
{
    g_auto(Fd) fd = openat(directory, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    gint64 size = fd_size(file->fd);
    gboolean is_same = fd >= 0 && fd_size(fd) == size;
    char ours[16384], theirs[sizeof ours];

    for (gint64 at = 0; is_same && at < size; at += (gint64)sizeof ours) {
        gsize length = (gsize)MIN(size - at, (gint64)sizeof ours);

        is_same = fd_read_at(file->fd, at, ours, length, name, NULL) &&
                  fd_read_at(fd, at, theirs, length, name, NULL) &&
                  memcmp(ours, theirs, length) == 0;
    }
    return is_same;
}

gboolean newfile_add(NewFile *file, int directory, const char *name, gboolean *is_taken,
                     GError **error)
{
    gboolean is_added = fd_rename_new(file->directory, file->temporary_name, directory, name) == 0;

    if (!is_added && errno != EEXIST)
        return fail_errno(error, file->shown_name, "create");
    file->is_named = !is_added;
    *is_taken = !is_added && !has_content_of(file, directory, name);
    return TRUE;
}
