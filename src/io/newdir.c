#include "io/newdir.h"

#include <errno.h>
#include <fcntl.h>

#include "io/error.h"

NewDirectory *newdir_open(int parent, const char *name, gboolean is_parent_wider, int original,
                          const char *shown, GError **error)
{
    g_autoptr(NewDirectory) directory = g_new(NewDirectory, 1);
    gboolean is_named = parent == AT_FDCWD;

    *directory =
        (NewDirectory){-1, g_strdup(shown), .original = {original, .is_private = is_parent_wider}};
    if (fstat(original, &directory->original.status) != 0 ||
        (!(directory->is_made = mkdirat(parent, name, S_IRWXU) == 0) && errno != EEXIST)) {
        fail_errno(error, shown, "create a directory");
        return NULL;
    }
    directory->fd = openat(parent, name,
                           O_RDONLY | O_DIRECTORY | O_CLOEXEC |
                               (is_named && !directory->is_made ? 0 : O_NOFOLLOW));
    if (directory->fd < 0) {
        fail_errno(error, shown, "open");
        return NULL;
    }

    /* At once, since the run that finishes a killed one finds it there. We must still fill it. */
    Original writable = directory->original;
    writable.status.st_mode |= S_IRWXU;
    if (directory->is_made && !access_copy(&writable, directory->fd, shown, error))
        return NULL;

    struct stat status;
    directory->is_wider = access_is_wider(directory->fd, original, RIGHTS_TO_SEARCH) ||
                          (is_parent_wider && (fstat(directory->fd, &status) != 0 ||
                                               (status.st_mode & RIGHTS_TO_SEARCH)));
    return g_steal_pointer(&directory);
}

gboolean newdir_finish(const NewDirectory *directory, GError **error)
{
    /* We made it, and access_copy() needs it closed. */
    if (directory->is_made)
        fchmod(directory->fd, S_IRWXU);
    return (!directory->is_made ||
            access_copy(&directory->original, directory->fd, directory->shown, error)) &&
           fd_sync(directory->fd, directory->shown, error);
}

void newdir_free(NewDirectory *directory)
{
    fd_close(&directory->fd);
    g_free(directory->shown);
    g_free(directory);
}
