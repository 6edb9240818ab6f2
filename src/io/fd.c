#include "io/fd.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#include "io/error.h"
#include "io/interrupt.h"

#define INTERRUPT_POLL_MS 50

void fd_close(Fd *fd)
{
    int saved = errno;

    if (*fd >= 0)
        close(*fd);
    *fd = -1;
    errno = saved;
}

Fd fd_open_to_read(int directory, const char *name)
{
    int flags = O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC;

#ifdef O_NOATIME
    Fd fd = openat(directory, name, flags | O_NOATIME);
    if (fd >= 0 || errno != EPERM)
        return fd;
#endif
    return openat(directory, name, flags);
}

static gboolean may_retry(int fd, short event)
{
    if (errno != EAGAIN)
        return errno == EINTR;
    return poll(&(struct pollfd){fd, event, 0}, 1, -1) >= 0 || errno == EINTR;
}

/* A signal that is put off does not end a read from a silent pipe. */
static gboolean wait_for_input(int fd, GError **error)
{
    Watch watch = interrupt_watched();

    while ((watch.signals || watch.cancellable) &&
           poll(&(struct pollfd){fd, POLLIN, 0}, 1, INTERRUPT_POLL_MS) == 0)
        if (!interrupt_check(error))
            return FALSE;
    return interrupt_check(error);
}

gssize fd_read(int fd, void *buffer, gsize size, const char *name, GError **error)
{
    gssize count;

    if (!wait_for_input(fd, error))
        return -1;
    while ((count = read(fd, buffer, size)) < 0 && may_retry(fd, POLLIN))
        continue;
    if (count < 0)
        fail_errno(error, name, "read");
    return count;
}

gboolean fd_read_at(int fd, gint64 offset, void *buffer, gsize size, const char *name,
                    GError **error)
{
    if (!interrupt_check(error))
        return FALSE;
    for (gsize done = 0; done < size;) {
        gssize count = pread(fd, (char *)buffer + done, size - done, offset + (gint64)done);

        if (count == 0)
            return fail(error, BS2MIME_ERROR_IO, "%s: was truncated while it was being read", name);
        if (count < 0 && errno != EINTR)
            return fail_errno(error, name, "read");
        done += (gsize)MAX(count, 0);
    }
    return TRUE;
}

gboolean fd_write(int fd, const void *data, gsize size, const char *name, GError **error)
{
    for (gsize done = 0; done < size;) {
        gssize count = write(fd, (const char *)data + done, size - done);

        if (count < 0 && !may_retry(fd, POLLOUT))
            return fail_errno(error, name, "write");
        done += (gsize)MAX(count, 0);
    }
    return TRUE;
}

gint64 fd_size(int fd)
{
    return lseek(fd, 0, SEEK_END);
}

gboolean fd_sync(int fd, const char *name, GError **error)
{
    /* EINVAL: this kind of file, such as a directory on some file systems, has nothing to sync. */
    while (fsync(fd) != 0 && errno != EINVAL)
        if (errno != EINTR)
            return fail_errno(error, name, "write");
    return TRUE;
}

int fd_exchange(int directory, const char *name, int other_directory, const char *other_name)
{
#ifdef RENAME_EXCHANGE
    if (renameat2(directory, name, other_directory, other_name, RENAME_EXCHANGE) == 0)
        return 0;
    if (errno != EINVAL && errno != ENOSYS)
        return -1;
#endif
    errno = ENOTSUP;
    return -1;
}

int fd_rename_new(int directory, const char *name, int other_directory, const char *new_name)
{
    struct stat status;

#ifdef RENAME_NOREPLACE
    if (renameat2(directory, name, other_directory, new_name, RENAME_NOREPLACE) == 0)
        return 0;
    if (errno != EINVAL && errno != ENOSYS)
        return -1;
#endif
    if (fstatat(other_directory, new_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return renameat(directory, name, other_directory, new_name);
    errno = EEXIST;
    return -1;
}

gboolean fd_is_named(int fd, int directory, const char *name)
{
    struct stat opened, named;

    return fstat(fd, &opened) == 0 && fstatat(directory, name, &named, AT_SYMLINK_NOFOLLOW) == 0 &&
           is_same_file(&opened, &named);
}

gboolean fd_is_unchanged(int directory, const char *name, const struct stat *status)
{
    struct stat now;

    return fstatat(directory, name, &now, AT_SYMLINK_NOFOLLOW) == 0 && is_same_file(&now, status) &&
           now.st_size == status->st_size && is_same_time(&now, status);
}
