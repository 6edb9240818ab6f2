/* File descriptors, with short transfers, EINTR and non-blocking pipes taken care of. All long
 * work reads as it goes, so reads are where an interrupt (io/interrupt.h) becomes an error. */
#pragma once

#include <glib.h>
#include <sys/stat.h>

/* A descriptor that g_auto() closes; -1 for none. */
typedef int Fd;
void fd_close(Fd *fd);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Fd, fd_close)

/* Opens what has this name, and no link's target. It does not wait for a pipe's writer, and where
 * it may, it leaves the access time alone: by that, mail programs tell that an mbox has new mail.
 */
Fd fd_open_to_read(int directory, const char *name);

/* Returns the bytes read, 0 at the end, or -1. `name` is for the error. */
gssize fd_read(int fd, void *buffer, gsize size, const char *name, GError **error);

/* Reads all `size` bytes; a file that has become too short is an error. */
gboolean fd_read_at(int fd, gint64 offset, void *buffer, gsize size, const char *name,
                    GError **error);

gboolean fd_write(int fd, const void *data, gsize size, const char *name, GError **error);

/* Moves to the end, and returns that offset. */
gint64 fd_size(int fd);

gboolean fd_sync(int fd, const char *name, GError **error);

/* Exchanges what two names stand for, in one step. Returns as rename() does; where the system or
 * the file system cannot, errno is ENOTSUP. */
int fd_exchange(int directory, const char *name, int other_directory, const char *other_name);

/* Renames unless the new name is taken, in which case errno is EEXIST. */
int fd_rename_new(int directory, const char *name, int other_directory, const char *new_name);

static inline gboolean is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static inline gboolean is_same_time(const struct stat *a, const struct stat *b)
{
    return a->st_mtim.tv_sec == b->st_mtim.tv_sec && a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

/* Whether the name still leads to the file that had this status, and that has not changed. */
gboolean fd_is_unchanged(int directory, const char *name, const struct stat *status);

/* Whether the descriptor is the file that has this name now. */
gboolean fd_is_named(int fd, int directory, const char *name);
