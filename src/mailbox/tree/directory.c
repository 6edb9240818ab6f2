#include "mailbox/tree/directory.h"

#include <fcntl.h>
#include <string.h>

#include "io/error.h"
#include "mailbox/maildir/folder.h"

Directory *directory_new(Fd fd, const char *path, GError **error)
{
    if (fd >= 0)
        return g_memdup2(&(Directory){.path = g_strdup(path), .fd = fd}, sizeof(Directory));
    fail_errno(error, path, "open");
    return NULL;
}

gboolean directory_close(Directory *directory, GError **error)
{
    return directory->copy
               ? newdir_finish(directory->copy, error)
               : !directory->is_written || fd_sync(directory->fd, directory->path, error);
}

void directory_free(Directory *directory)
{
    fd_close(&directory->fd);
    g_clear_pointer(&directory->copy, newdir_free);
    g_free(directory->path);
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
    return g_build_filename(directory->path, name, NULL);
}
