#include "mailbox/maildir/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/error.h"
#include "io/interrupt.h"
#include "mailbox/maildir/filename.h"
#include "mailbox/run/index.h"

#define DIRECTORY_FLAGS (O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)
#define CHECK_INTERVAL  64 /* entries; a look for signals costs more than most of them */
#define NAMES_SEEN_MAX  64

const char *const subdir_names[SUBDIR_COUNT] = {"new", "cur", "tmp"};

typedef struct {
    guint count;
    gboolean is_found, has_other;
} Search;

static gboolean seek_maildir_name(const struct dirent *entry, gpointer context,
                                  GError **error G_GNUC_UNUSED)
{
    Search *search = context;

    search->is_found = maildir_name_is_typical(entry->d_name);
    search->has_other |= (entry->d_type == DT_DIR && *entry->d_name != '.') ||
                         g_str_has_suffix(entry->d_name, ".mbox");
    return !search->is_found && ++search->count % NAMES_SEEN_MAX > 0;
}

static FolderKind find_kind(const Folder *folder)
{
    gboolean has_cur = folder->subdirs[SUBDIR_CUR] >= 0, has_new = folder->subdirs[SUBDIR_NEW] >= 0;
    g_autofree char *index = has_cur ? index_find_thunderbirds(folder->path) : NULL;
    Search search = {0};

    if (index)
        return FOLDER_THUNDERBIRD;
    for (Subdir subdir = SUBDIR_NEW; subdir < SUBDIR_TMP && !search.is_found; subdir++)
        folder_list(folder, folder->subdirs[subdir], seek_maildir_name, &search, NULL);

    /* An archiver may have left out the empty one. */
    return search.is_found || (has_cur && has_new && !search.has_other) ? FOLDER_MAILDIR
                                                                        : FOLDER_PLAIN;
}

Folder *folder_new(Fd fd, const char *path, GError **error)
{
    if (fd < 0) {
        fail_errno(error, path, "open");
        return NULL;
    }

    g_autoptr(Folder) folder = g_new(Folder, 1);
    *folder = (Folder){g_strdup(path), fd, .subdirs = {-1, -1, -1}};
    for (int i = 0; i < SUBDIR_COUNT; i++) {
        folder->subdirs[i] = openat(fd, subdir_names[i], DIRECTORY_FLAGS);
        if (folder->subdirs[i] < 0 && errno != ENOENT && errno != ENOTDIR && errno != ELOOP &&
            (errno != EACCES || i != SUBDIR_TMP)) {
            fail_errno(error, path, "open its new/, cur/ or tmp/");
            return NULL;
        }
    }
    folder->kind = find_kind(folder);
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

FolderKind folder_kind_of(int directory, const char *path)
{
    g_autoptr(Folder) folder = folder_new(openat(directory, ".", DIRECTORY_FLAGS), path, NULL);

    if (folder)
        return folder->kind;

    /* One of the two is closed to us, and the other's files must not change under their names. */
    return faccessat(directory, "cur", F_OK, 0) == 0 && faccessat(directory, "new", F_OK, 0) == 0
               ? FOLDER_MAILDIR
               : FOLDER_PLAIN;
}

gboolean folder_is_parent_of(int directory, const char *file)
{
    if (!fd_is_named(directory, directory, "../cur") &&
        !fd_is_named(directory, directory, "../new"))
        return FALSE;

    g_auto(Fd) parent = openat(directory, "..", DIRECTORY_FLAGS);
    g_autofree char *resolved = realpath(file, NULL);
    g_autofree char *path = g_build_filename(resolved ? resolved : file, "..", "..", NULL);
    return folder_kind_of(parent, path) != FOLDER_PLAIN;
}

static int compare_names(gconstpointer a, gconstpointer b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void folder_sort_names(GPtrArray *names)
{
    g_ptr_array_sort(names, compare_names);
}
