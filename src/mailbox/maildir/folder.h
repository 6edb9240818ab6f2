/* The directories of a Maildir folder. Nothing here follows a symbolic link. */
#pragma once

#include <dirent.h>

#include "io/fd.h"

/* A client moves messages from the first to the second, so they are read in this order. */
typedef enum { SUBDIR_NEW, SUBDIR_CUR, SUBDIR_TMP, SUBDIR_COUNT } Subdir;

extern const char *const subdir_names[SUBDIR_COUNT];

typedef enum {
    FOLDER_PLAIN,       /* any directory may be called "new" */
    FOLDER_THUNDERBIRD, /* its index has the files' names */
    FOLDER_MAILDIR      /* only here does a changed file get a new name */
} FolderKind;

typedef struct {
    char *path; /* to show */
    Fd fd;
    Fd subdirs[SUBDIR_COUNT]; /* -1 for one that is missing, or a tmp/ that is closed to us */
    FolderKind kind;
    gboolean is_wider, is_subdir_wider[SUBDIR_COUNT]; /* in a copy; see NewDirectory */
} Folder;

/* Takes the descriptor. */
Folder *folder_new(Fd fd, const char *path, GError **error);
void folder_free(Folder *folder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Folder, folder_free)

Folder *folder_open_child(const Folder *parent, const char *name, GError **error);

static inline gboolean folder_holds_mail(const Folder *folder)
{
    return folder->subdirs[SUBDIR_NEW] >= 0 || folder->subdirs[SUBDIR_CUR] >= 0;
}

gboolean folder_is_subdir_name(const char *name);

/* Both borrow the directory. The second says whether it is the cur/ or new/ of a folder that is not
 * plain; `file` is the path of something in it. */
FolderKind folder_kind_of(int directory, const char *path);
gboolean folder_is_parent_of(int directory, const char *file);

void folder_sort_names(GPtrArray *names);

/* Calls the function for each entry but "." and "..". A missing directory (-1) has none. */
typedef gboolean (*EntryFunc)(const struct dirent *entry, gpointer context, GError **error);
gboolean folder_list(const Folder *folder, int directory, EntryFunc func, gpointer context,
                     GError **error);
