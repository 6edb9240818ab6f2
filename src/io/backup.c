#include "io/backup.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "io/error.h"
#include "io/window.h"

#define DIRECTORY_FLAGS (O_RDONLY | O_DIRECTORY | O_CLOEXEC)
#define SHARD_DIGITS    2

struct Backup {
    Fd shard;
    NewFile *file;
    char *name;
};

char *backup_path(const char *directory, const char *name)
{
    const char *slash = strchr(name, '/');

    return g_strdup_printf("%s/%.*s%s", directory, (int)(slash - name) + 1 + SHARD_DIGITS, name,
                           slash);
}

Fd backup_open(const char *directory, const char *name, char **path)
{
    Fd fd = fd_open_to_read(AT_FDCWD, *path = backup_path(directory, name));
    if (fd >= 0 || (errno != ENOENT && errno != EACCES))
        return fd;

    int cause = errno;
    g_autofree char *shard = g_path_get_dirname(*path),
                    *start = g_strconcat(strchr(name, '/') + 1, ".", NULL);
    GDir *listing = g_dir_open(shard, 0, NULL);

    for (const char *other; fd < 0 && listing && (other = g_dir_read_name(listing));) {
        g_autofree char *copy =
            g_str_has_prefix(other, start) ? g_build_filename(shard, other, NULL) : NULL;

        if (copy && (fd = fd_open_to_read(AT_FDCWD, copy)) >= 0) {
            g_free(*path);
            *path = g_steal_pointer(&copy);
        }
    }
    g_clear_pointer(&listing, g_dir_close);
    errno = cause;
    return fd;
}

/* With `like`, it gets that directory's mode and, from root, its owner, so that whoever shares one
 * shares both. */
static Fd open_or_make(int parent, const char *name, const struct stat *like)
{
    int flags = DIRECTORY_FLAGS | (like ? O_NOFOLLOW : 0);
    Fd fd = openat(parent, name, flags);

    if (fd >= 0 || errno != ENOENT)
        return fd;
    if (mkdirat(parent, name, S_IRWXU) != 0)
        return errno == EEXIST ? openat(parent, name, flags) : -1;

    g_auto(Fd) made = openat(parent, name, flags);
    if (made >= 0 && like && geteuid() == 0 && fchown(made, like->st_uid, like->st_gid) != 0 &&
        errno != EPERM && errno != EINVAL)
        return -1;
    return made >= 0 && (!like || fchmod(made, like->st_mode & 07777) == 0) &&
                   fd_sync(parent, name, NULL)
               ? g_steal_fd(&made)
               : -1;
}

static Fd open_directory(const char *path)
{
    Fd fd = open(path, DIRECTORY_FLAGS);
    if (fd >= 0 || errno != ENOENT)
        return fd;

    g_autofree char *whole = g_canonicalize_filename(path, NULL);
    g_autofree char *above = g_path_get_dirname(whole), *name = g_path_get_basename(whole);
    g_auto(Fd) parent = open_directory(above);

    return parent < 0 ? -1 : open_or_make(parent, name, NULL);
}

static Fd open_shard(const char *directory, const char *name)
{
    const char *slash = strchr(name, '/');
    g_autofree char *kind = g_strndup(name, (gsize)(slash - name)),
                    *digits = g_strndup(slash + 1, SHARD_DIGITS);
    g_auto(Fd) top = open_directory(directory);
    struct stat status;
    g_auto(Fd) middle =
        top >= 0 && fstat(top, &status) == 0 ? open_or_make(top, kind, &status) : -1;

    return middle < 0 ? -1 : open_or_make(middle, digits, &status);
}

static void backup_free(Backup *backup)
{
    g_clear_pointer(&backup->file, newfile_free);
    fd_close(&backup->shard);
    g_free(backup->name);
    g_free(backup);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Backup, backup_free)

Backup *backup_new(const char *directory, const char *name, Span original, GError **error)
{
    g_autofree char *shown = g_strconcat("backup in ", directory, NULL);
    g_autofree char *temporary = g_strdup_printf(".new-%08x%08x", g_random_int(), g_random_int());
    g_autoptr(Backup) backup = g_new0(Backup, 1);

    backup->name = g_path_get_basename(name);
    if ((backup->shard = open_shard(directory, name)) < 0) {
        fail_errno(error, shown, "create a directory");
        return NULL;
    }
    backup->file = newfile_create(backup->shard, temporary, &(Original){.fd = -1}, shown, error);
    return backup->file && span_copy(original, &backup->file->sink, error) &&
                   newfile_flush(backup->file, error) &&
                   (fchmod(backup->file->fd, S_IRUSR | S_IWUSR) == 0 ||
                    fail_errno(error, shown, "set its mode"))
               ? g_steal_pointer(&backup)
               : NULL;
}

GPtrArray *backups_new(void)
{
    return g_ptr_array_new_with_free_func((GDestroyNotify)backup_free);
}

static gboolean give_name(Backup *backup, GError **error)
{
    NewFile *file = backup->file;
    struct stat status;

    /* It fails if the name is taken, or if the file system cannot tell. */
    if (renameat2(file->directory, file->temporary_name, backup->shard, backup->name,
                  RENAME_NOREPLACE) == 0) {
        file->is_named = FALSE;
        return TRUE;
    }

    g_autofree char *own =
        fstatat(backup->shard, backup->name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
                status.st_uid != geteuid()
            ? g_strdup_printf("%s.%u", backup->name, (guint)geteuid())
            : NULL;
    return newfile_rename(file, backup->shard, own ? own : backup->name, error);
}

gboolean backups_commit(GPtrArray *backups, GError **error)
{
    if (backups->len == 0)
        return TRUE;

    Backup **first = (Backup **)backups->pdata, **end = first + backups->len;
    g_autofree NewFile **files = g_new(NewFile *, backups->len);

    for (guint i = 0; i < backups->len; i++)
        files[i] = first[i]->file;

    gboolean is_done = newfile_sync(files, backups->len, error);
    for (Backup **one = first; is_done && one < end; one++)
        is_done = newfile_link((*one)->file, error) && give_name(*one, error);
    for (Backup **one = first; is_done && one < end; one++)
        is_done = fd_sync((*one)->shard, (*one)->file->shown_name, error);
    g_ptr_array_set_size(backups, 0);
    return is_done;
}
