#include "mailbox/maildir/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "io/error.h"
#include "io/interrupt.h"

#define DIRECTORY_FLAGS (O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)
#define CHECK_INTERVAL  64 /* entries; a look for signals costs more than most of them */

const char *const subdir_names[SUBDIR_COUNT] = {"new", "cur", "tmp"};

Folder *folder_new(Fd fd, const char *path, GError **error)
{
    if (fd < 0) {
        fail_errno(error, path, "open");
        return NULL;
    }

    g_autoptr(Folder) folder = g_new(Folder, 1);
    *folder = (Folder){g_strdup(path), fd, {-1, -1, -1}};
    for (int i = 0; i < SUBDIR_COUNT; i++) {
        folder->subdirs[i] = openat(fd, subdir_names[i], DIRECTORY_FLAGS);
        if (folder->subdirs[i] < 0 && errno != ENOENT && errno != ENOTDIR && errno != ELOOP) {
            fail_errno(error, path, "open its new/, cur/ or tmp/");
            return NULL;
        }
    }
    return g_steal_pointer(&folder);
}

void folder_free(Folder *folder)
{
    for (int i = 0; i < SUBDIR_COUNT; i++)
        fd_close(&folder->subdirs[i]);
    fd_close(&folder->fd);
    g_free(folder->path);
    g_free(folder);
}

Folder *folder_open_child(const Folder *parent, const char *name, GError **error)
{
    g_autofree char *path = g_build_filename(parent->path, name, NULL);

    return folder_new(openat(parent->fd, name, DIRECTORY_FLAGS), path, error);
}

gboolean folder_make_directory(int parent, const char *name, int model, const char *shown,
                               GError **error)
{
    struct stat status;

    if (mkdirat(parent, name, 0700) != 0)
        return errno == EEXIST || fail_errno(error, shown, "create a directory");

    /* The group's rights are given only along with the group. */
    g_auto(Fd) fd = openat(parent, name, DIRECTORY_FLAGS);
    if (fd >= 0 && fstat(model, &status) == 0 && fchown(fd, status.st_uid, status.st_gid) == 0)
        fchmod(fd, (status.st_mode & 07777) | 0700);
    return TRUE;
}

gboolean folder_make_subdir(Folder *folder, Subdir subdir, int model, GError **error)
{
    if (folder->subdirs[subdir] >= 0)
        return TRUE;
    if (!folder_make_directory(folder->fd, subdir_names[subdir], model, folder->path, error))
        return FALSE;
    folder->subdirs[subdir] = openat(folder->fd, subdir_names[subdir], DIRECTORY_FLAGS);
    return folder->subdirs[subdir] >= 0 ||
           fail_errno(error, folder->path, "open its new/, cur/ or tmp/");
}

gboolean folder_list(const Folder *folder, int directory, EntryFunc func, gpointer context,
                     GError **error)
{
    if (directory < 0)
        return TRUE;

    Fd fd = openat(directory, ".", DIRECTORY_FLAGS);
    DIR *stream = fd < 0 ? NULL : fdopendir(fd);
    if (!stream) {
        fd_close(&fd);
        return fail_errno(error, folder->path, "list");
    }

    gboolean is_fine = TRUE;
    guint count = 0;
    for (const struct dirent *entry; is_fine && (errno = 0, entry = readdir(stream));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            is_fine = (count++ % CHECK_INTERVAL > 0 || interrupt_check(error)) &&
                      func(entry, context, error);
    if (is_fine && errno != 0)
        is_fine = fail_errno(error, folder->path, "list");
    closedir(stream);
    return is_fine;
}

gboolean folder_is_subdir_name(const char *name)
{
    for (int i = 0; i < SUBDIR_COUNT; i++)
        if (strcmp(name, subdir_names[i]) == 0)
            return TRUE;
    return FALSE;
}

static gboolean has_no_flags(const struct dirent *entry, gpointer context,
                             GError **error G_GNUC_UNUSED)
{
    return !(*(gboolean *)context = strstr(entry->d_name, ":2,") != NULL);
}

gboolean folder_is_maildir(int directory)
{
    g_autoptr(Folder) folder = folder_new(fcntl(directory, F_DUPFD_CLOEXEC, 0), "", NULL);
    gboolean has_flags = FALSE;
    int count = 0;

    for (int i = 0; folder && i < SUBDIR_COUNT; i++)
        count += folder->subdirs[i] >= 0;

    /* An archiver may have left out the empty ones. */
    if (count == 1)
        folder_list(folder, folder->subdirs[SUBDIR_CUR], has_no_flags, &has_flags, NULL);
    return has_flags || (count > 1 && folder->subdirs[SUBDIR_CUR] >= 0);
}

static int compare_names(gconstpointer a, gconstpointer b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void folder_sort_names(GPtrArray *names)
{
    g_ptr_array_sort(names, compare_names);
}
