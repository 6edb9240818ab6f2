#include "mailbox/maildir/other-files.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "filters/filter.h"
#include "io/error.h"
#include "io/gzip.h"
#include "io/input.h"
#include "io/newfile.h"
#include "mailbox/maildir/filename.h"
#include "mailbox/maildir/keywords.h"
#include "message/kind/content-kind.h"

/* These say nothing of a message's name, size or content, so they are right for the copy too. */
static const char *const settings[] = {"dovecot-keywords",
                                       "dovecot-acl",
                                       "dovecot-shared",
                                       "dovecot-virtual",
                                       "subscriptions",
                                       "maildirfolder",
                                       "courierimapsubscribed",
                                       "courierimapacl",
                                       "*.sieve",
                                       NULL};

/* These do, and servers rebuild them. */
static const char *const indexes[] = {
    "dovecot.index*",   "dovecot.list.index*",  "dovecot.mailbox.log*",
    "dovecot-acl-list", "dovecot-uidlist*",     "dovecot-uidvalidity*",
    "courierimapuiddb", "courierpop3dsizelist", NULL};

/* Despite its name, it is the only place of a user's own flags for a shared folder. */
#define PRIVATE_FLAGS "dovecot.index.pvt"

typedef struct {
    const Run *run;
    const Folder *from, *to;
    Subdir subdir;
} Copy;

static gboolean matches(const char *name, const char *const *patterns)
{
    for (; *patterns; patterns++)
        if (g_pattern_match_simple(*patterns, name))
            return TRUE;
    return FALSE;
}

gboolean maildir_is_index(const char *name)
{
    return (matches(name, indexes) && !g_str_has_prefix(name, PRIVATE_FLAGS)) ||
           strcmp(name, "maildirsize") == 0;
}

gboolean maildir_mention_private_flags(const Run *run, const char *name, const char *path,
                                       GError **error)
{
    /* The log is always there, and the other files only at times. */
    return strcmp(name, PRIVATE_FLAGS ".log") != 0 ||
           run_warn(run, path, "private-flags",
                    "its private flags go by UID, and a converted message gets a new one (to keep "
                    "those of the others, copy the shared folder's dovecot-uidlist before Dovecot "
                    "opens the copy)",
                    error);
}

gboolean maildir_mention_index(const Run *run, const char *name, const char *path, GError **error)
{
    return matches(name, indexes) ||
           run_warn(run, path, "quota", "it counts the old sizes; not copied (set the quota again)",
                    error);
}

static gboolean copy_setting(const Copy *copy, const char *name, const char *path, GError **error)
{
    const Folder *to = copy->to;
    g_auto(Fd) fd = fd_open_to_read(copy->from->fd, name);
    Original original = {fd, .is_private = to->is_wider};

    if (fd < 0 || fstat(fd, &original.status) != 0)
        return errno == ENOENT || fail_errno(error, path, "open");

    int directory = to->subdirs[SUBDIR_TMP] >= 0 ? to->subdirs[SUBDIR_TMP] : to->fd;
    g_autofree char *temporary = maildir_name_temporary(name, 0);
    unlinkat(directory, temporary, 0); /* by its name, a killed run's */

    g_autoptr(Input) input = input_new_fd(fd, path);
    g_autoptr(NewFile) file =
        newfile_create_copy(directory, temporary, &original, to->fd, name, to->path, error);
    if (!file || !input_copy(input, &file->sink, error) || !newfile_finish(file, error))
        return FALSE;

    gboolean is_taken;
    return newfile_add(file, to->fd, name, &is_taken, error) && fd_sync(to->fd, to->path, error) &&
           (!is_taken || run_warn(copy->run, path, "name-taken",
                                  "the target has another file of this name; not copied", error));
}

static gboolean copy_entry(const struct dirent *entry, gpointer context, GError **error)
{
    const Copy *copy = context;
    const char *name = entry->d_name;
    struct stat status;

    if (fstatat(copy->from->fd, name, &status, AT_SYMLINK_NOFOLLOW) != 0 ||
        S_ISDIR(status.st_mode) || S_ISLNK(status.st_mode) ||
        is_same_file(&status, &copy->run->options->skipped))
        return TRUE;

    g_autofree char *path = g_build_filename(copy->from->path, name, NULL);
    if (S_ISREG(status.st_mode) &&
        (matches(name, settings) || g_str_has_prefix(name, PRIVATE_FLAGS) ||
         g_str_has_suffix(copy->from->path, "/" KEYWORDS_DIRECTORY)))
        return copy_setting(copy, name, path, error) &&
               maildir_mention_private_flags(copy->run, name, path, error);
    return maildir_is_index(name)
               ? maildir_mention_index(copy->run, name, path, error)
               : run_advise_tree(copy->run, path, "not in cur or new; not copied", error);
}

static gboolean mention_entry(const struct dirent *entry, gpointer context, GError **error)
{
    const Copy *copy = context;
    gboolean is_in_tmp = copy->subdir == SUBDIR_TMP;

    if (is_in_tmp ? maildir_name_is_temporary(entry->d_name) : entry->d_name[0] != '.')
        return TRUE;

    g_autofree char *path =
        g_build_filename(copy->from->path, subdir_names[copy->subdir], entry->d_name, NULL);
    return run_warn(copy->run, path, "stray",
                    is_in_tmp ? "not in cur or new; not copied"
                              : "not a message, since its name starts with a dot; not copied",
                    error);
}

gboolean maildir_mention_strays(const Run *run, const Folder *from, GError **error)
{
    for (Copy copy = {run, from, NULL, SUBDIR_NEW}; copy.subdir < SUBDIR_COUNT; copy.subdir++)
        if (!folder_list(from, from->subdirs[copy.subdir], mention_entry, &copy, error))
            return FALSE;
    return TRUE;
}

gboolean maildir_copy_other_files(const Run *run, const Folder *from, const Folder *to,
                                  GError **error)
{
    return folder_list(from, from->fd, copy_entry, &(Copy){run, from, to, SUBDIR_NEW}, error);
}

static gboolean is_no_mail(const struct dirent *entry, gpointer context,
                           GError **error G_GNUC_UNUSED)
{
    g_auto(Fd) fd = entry->d_type == DT_REG || entry->d_type == DT_UNKNOWN
                        ? fd_open_to_read(*(int *)context, entry->d_name)
                        : -1;
    guint8 start[8192];
    gssize size = fd < 0 ? -1 : read(fd, start, sizeof start);

    return size <= 0 ||
           !(mail_kind_of(start, (gsize)size) || bytes_start_with(start, (gsize)size, GZIP_MAGIC));
}

gboolean maildir_mention_other_mail(const Run *run, const Folder *folder, GError **error)
{
    g_autoptr(GError) problem = NULL;

    return run->is_dry_run ||
           folder_list(folder, folder->fd, is_no_mail, (gpointer)&folder->fd, &problem) ||
           problem ||
           run_advise_tree(run, folder->path,
                           "it has files that may be mail, and are not in a Maildir; left", error);
}
