#include "mailbox/tree/directory.h"

#include <fcntl.h>
#include <string.h>

#include "io/error.h"
#include "mailbox/maildir/folder.h"

Directory *directory_new(Fd fd, const char *path, GError **error)
{
    g_autoptr(Directory) directory = g_new(Directory, 1);

    *directory = (Directory){.fd = fd, .copy = -1};
    if (fd < 0 || fstat(fd, &directory->status) != 0) {
        fail_errno(error, path ? path : ".", "open");
        return NULL;
    }
    directory->path = g_strdup(path);
    return g_steal_pointer(&directory);
}

gboolean directory_make_copy(Directory *directory, int parent, const char *name, const char *shown,
                             GError **error)
{
    struct stat status;

    directory->copy_path = g_strdup(shown);
    directory->is_written = TRUE;
    if (!folder_make_directory(parent, name, directory->fd, shown, error))
        return FALSE;

    /* Only what the user has named may be a link. */
    directory->copy = openat(
        parent, name, O_RDONLY | O_DIRECTORY | O_CLOEXEC | (parent == AT_FDCWD ? 0 : O_NOFOLLOW));
    if (directory->copy < 0 || fstat(directory->copy, &status) != 0)
        return fail_errno(error, shown, "open");

    /* An earlier run has made it read-only, if the original is. */
    fchmod(directory->copy, (status.st_mode & 07777) | 0700);
    return TRUE;
}

gboolean directory_close(Directory *directory, GError **error)
{
    const struct stat *status = &directory->status;
    struct stat copy;

    if (directory->copy < 0)
        return !directory->is_written ||
               fd_sync(directory->fd, directory->path ? directory->path : ".", error);

    /* What the old group could do is not for another to inherit. */
    gboolean has_group = fstat(directory->copy, &copy) == 0 && copy.st_gid == status->st_gid;
    fchmod(directory->copy, status->st_mode & (has_group ? 07777 : 0707));
    futimens(directory->copy, (struct timespec[]){status->st_atim, status->st_mtim});
    return fd_sync(directory->copy, directory->copy_path, error);
}

void directory_free(Directory *directory)
{
    fd_close(&directory->fd);
    fd_close(&directory->copy);
    g_free(directory->path);
    g_free(directory->copy_path);
    g_free(directory);
}

typedef struct {
    GPtrArray *names;
    GStringChunk *storage;
} Listing;

static gboolean add_name(const struct dirent *entry, gpointer context, GError **error G_GNUC_UNUSED)
{
    const Listing *listing = context;

    g_ptr_array_add(listing->names, g_string_chunk_insert(listing->storage, entry->d_name));
    return TRUE;
}

GPtrArray *directory_list(const Directory *directory, GStringChunk *storage, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    Listing listing = {names, storage};

    if (!folder_list(&(Folder){.path = directory->path}, directory->fd, add_name, &listing, error))
        return NULL;
    folder_sort_names(names);
    return g_steal_pointer(&names);
}

char *directory_path_of(const Directory *directory, const char *name)
{
    return directory->path ? g_build_filename(directory->path, name, NULL) : g_strdup(name);
}
