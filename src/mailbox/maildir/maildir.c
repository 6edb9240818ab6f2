#include "mailbox/maildir/maildir.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "io/error.h"
#include "io/interrupt.h"
#include "mailbox/maildir/other-files.h"
#include "mailbox/maildir/scan.h"
#include "mailbox/run/index.h"
#include "mailbox/run/store.h"

#define DEPTH_MAX 32

typedef struct {
    Run *run;
    gboolean only_counts, only_mail;
    struct stat output; /* it may lie within the input */
    guint folders;
    const Store *store; /* that the root lies in */
    Progress progress;
} Walk;

typedef struct {
    const Walk *walk;
    const Folder *folder;
    gboolean is_copied;
    GPtrArray *names;
} Children;

static gboolean count_entry(const struct dirent *entry, gpointer context,
                            GError **error G_GNUC_UNUSED)
{
    ((Walk *)context)->progress.total += entry->d_name[0] != '.';
    return TRUE;
}

static gboolean note_child(const struct dirent *entry, gpointer context, GError **error)
{
    const Children *children = context;
    const Walk *walk = children->walk;
    struct stat status;

    if (fstatat(children->folder->fd, entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return TRUE;

    gboolean is_lost_and_found =
        S_ISDIR(status.st_mode) && strcmp(entry->d_name, "lost+found") == 0;
    const char *left = S_ISLNK(status.st_mode) ? "a symbolic link; not followed"
                       : is_lost_and_found && children->is_copied
                           ? "belongs to the file system; not copied"
                           : NULL;
    g_autofree char *path = g_build_filename(children->folder->path, entry->d_name, NULL);
    if (left)
        return run_warn(walk->run, path, is_lost_and_found ? "stray" : "link", left, error);

    /* Only a tree goes into one. */
    const Store *store = S_ISDIR(status.st_mode) && !walk->store ? store_at(path) : NULL;
    if (store)
        return store_mention(store, STORE_IN_PLACE, walk->run, path, error);
    if (S_ISDIR(status.st_mode) &&
        !(folder_holds_mail(children->folder) && folder_is_subdir_name(entry->d_name)) &&
        !is_lost_and_found && !is_same_file(&status, &walk->output))
        g_ptr_array_add(children->names, g_strdup(entry->d_name));
    return TRUE;
}

static gboolean open_subdir(const Folder *from, Folder *to, Subdir subdir, NewDirectory **made,
                            GError **error)
{
    /* One that the original lacks is to be no more open than its mail. */
    Subdir model = from->subdirs[subdir] >= 0       ? subdir
                   : from->subdirs[SUBDIR_CUR] >= 0 ? SUBDIR_CUR
                                                    : SUBDIR_NEW;
    g_autofree char *shown = g_build_filename(to->path, subdir_names[subdir], NULL);

    if (to == from && to->subdirs[subdir] >= 0)
        return TRUE;
    if (!(*made = newdir_open(to->fd, subdir_names[subdir], to->is_wider, from->subdirs[model],
                              shown, error)))
        return FALSE;
    to->is_subdir_wider[subdir] = (*made)->is_wider;
    return to->subdirs[subdir] >= 0 ||
           (to->subdirs[subdir] = fcntl((*made)->fd, F_DUPFD_CLOEXEC, 0)) >= 0 ||
           fail_errno(error, shown, "open");
}

/* The settings come first, so that no message is ever there without its access list. */
static gboolean prepare_copy(const Walk *walk, const Folder *from, Folder *to, NewDirectory **made,
                             GError **error)
{
    for (Subdir subdir = SUBDIR_NEW; subdir < SUBDIR_COUNT; subdir++)
        if ((from->subdirs[subdir] >= 0 || from->kind == FOLDER_MAILDIR || subdir == SUBDIR_TMP) &&
            !open_subdir(from, to, subdir, &made[subdir], error))
            return FALSE;
    return maildir_mention_strays(walk->run, from, error) &&
           (walk->only_mail || maildir_copy_other_files(walk->run, from, to, error)) &&
           fd_sync(to->fd, to->path, error);
}

static gboolean write_mail(Walk *walk, Folder *from, Folder *to, GError **error)
{
    NewDirectory *made[SUBDIR_COUNT] = {NULL};
    gboolean needs_tmp =
        from->subdirs[SUBDIR_TMP] >= 0 || (to != from && from->kind == FOLDER_MAILDIR);

    /* In place, that there can be no tmp/ matters only once a message is to change. */
    if (to == from)
        open_subdir(from, to, SUBDIR_TMP, &made[SUBDIR_TMP], NULL);

    gboolean is_done = (to == from || prepare_copy(walk, from, to, made, error)) &&
                       maildir_scan(walk->run, from, to, &walk->progress, error);

    /* We made it, and it goes only if it is empty. */
    if (!needs_tmp && made[SUBDIR_TMP] && made[SUBDIR_TMP]->is_made)
        unlinkat(to->fd, subdir_names[SUBDIR_TMP], AT_REMOVEDIR);
    for (Subdir subdir = SUBDIR_NEW; subdir < SUBDIR_COUNT; subdir++) {
        is_done = is_done && (!made[subdir] || newdir_finish(made[subdir], error));
        g_clear_pointer(&made[subdir], newdir_free);
    }
    return is_done;
}

static gboolean visit_mail(Walk *walk, Folder *from, Folder *to, GError **error)
{
    walk->folders++;
    if (walk->only_counts)
        return folder_list(from, from->subdirs[SUBDIR_NEW], count_entry, walk, error) &&
               folder_list(from, from->subdirs[SUBDIR_CUR], count_entry, walk, error);

    if (!to)
        return maildir_scan(walk->run, from, NULL, &walk->progress, error);

    /* Two runs would take each other's temporary files for leftovers. */
    if (flock(to->fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return fail(error, BS2MIME_ERROR_IO, "%s: cannot lock: another bs2mime is converting it",
                    to->path);

    walk->run->is_changed = FALSE;

    gboolean is_done = write_mail(walk, from, to, error);
    Run folder = run_part(walk->run, from->path);

    flock(to->fd, LOCK_UN);
    if (to == from && from->kind == FOLDER_THUNDERBIRD && walk->run->is_changed)
        is_done &= index_warn(&folder, is_done ? error : NULL);
    return is_done;
}

static gboolean visit(Walk *walk, Folder *from, Folder *to, int depth, GError **error);

static Folder *open_copy(const NewDirectory *target, GError **error)
{
    Folder *copy = folder_new(fcntl(target->fd, F_DUPFD_CLOEXEC, 0), target->shown, error);

    if (copy)
        copy->is_wider = target->is_wider;
    return copy;
}

static gboolean visit_and_copy(Walk *walk, Folder *from, NewDirectory *target, int depth,
                               GError **error)
{
    g_autoptr(Folder) to = target ? open_copy(target, error) : NULL;

    if (to && depth == 0)
        fstat(to->fd, &walk->output);
    return to && visit(walk, from, to, depth, error) && newdir_finish(target, error);
}

static gboolean visit(Walk *walk, Folder *from, Folder *to, int depth, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    Children children = {walk, from, to && to != from, names};

    if (depth > DEPTH_MAX)
        return fail(error, BS2MIME_ERROR_IO, "%s: folders are nested too deeply", from->path);

    gboolean is_fine =
        folder_holds_mail(from)
            ? visit_mail(walk, from, to, error)
            : !children.is_copied || maildir_copy_other_files(walk->run, from, to, error);
    if (!is_fine || (!children.is_copied && !maildir_mention_other_mail(walk->run, from, error)) ||
        !folder_list(from, from->fd, note_child, &children, error))
        return FALSE;

    folder_sort_names(names);
    for (guint i = 0; i < names->len; i++) {
        const char *name = names->pdata[i];
        g_autoptr(Folder) child = folder_open_child(from, name, error);
        g_autofree char *shown = to && to != from ? g_build_filename(to->path, name, NULL) : NULL;
        g_autoptr(NewDirectory) target =
            child && shown ? newdir_open(to->fd, name, to->is_wider, child->fd, shown, error)
                           : NULL;

        if (!child || !(shown ? visit_and_copy(walk, child, target, depth + 1, error)
                              : visit(walk, child, to ? child : NULL, depth + 1, error)))
            return FALSE;
    }
    return TRUE;
}

static Folder *open_root(const char *path, GError **error)
{
    return folder_new(open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC), path, error);
}

static gboolean is_in_place(const Walk *walk, const Folder *root)
{
    struct stat input;

    return fstat(root->fd, &input) == 0 && is_same_file(&input, &walk->output);
}

static gboolean visit_with_output(Walk *walk, Folder *from, const char *output, GError **error)
{
    if (!output || is_in_place(walk, from))
        return visit(walk, from, output ? from : NULL, 0, error);

    g_autoptr(NewDirectory) target = newdir_open(AT_FDCWD, output, FALSE, from->fd, output, error);
    return visit_and_copy(walk, from, target, 0, error);
}

/* Counts the folders and their messages. */
static gboolean count(Walk *walk, Folder *root, GError **error)
{
    walk->only_counts = TRUE;
    if (!root || !visit(walk, root, NULL, 0, error))
        return FALSE;
    walk->only_counts = FALSE;
    return walk->folders > 0 ||
           fail_with_hint(error, BS2MIME_ERROR_NO_INPUT,
                          hint_if(hint_untried("format", "tree"), "for all the files below it"),
                          walk->run->options, "%s: not a Maildir: it has no cur/ or new/",
                          root->path);
}

static gboolean check_all_read(const Walk *walk, GError **error)
{
    return walk->progress.unreadable == 0 ||
           fail(error, BS2MIME_ERROR_IO, "%s: %" G_GUINT64_FORMAT " of its files could not be read",
                walk->run->name, walk->progress.unreadable);
}

gboolean maildir_check(const Run *run, const char *path, GError **error)
{
    g_autoptr(Folder) root = open_root(path, error);

    return count(&(Walk){.run = &(Run){run->options, .is_dry_run = TRUE}}, root, error);
}

gboolean maildir_convert(Run *run, const char *output, GError **error)
{
    g_auto(Interrupts) deferred G_GNUC_UNUSED = output ? interrupt_defer() : 0;
    g_autoptr(Folder) from = open_root(run->name, error);
    Run dry_run = run_dry(run);
    Walk walk = {.run = &dry_run};

    if (output)
        stat(output, &walk.output);
    if (!from || !store_check_named(run, is_in_place(&walk, from), &walk.store, error) ||
        !count(&walk, from, error) ||
        (output && run_needs_dry_run(run) && !visit(&walk, from, NULL, 0, error)))
        return FALSE;
    walk.run = run;
    walk.progress = (Progress){.total = walk.progress.total};
    return visit_with_output(&walk, from, output, error) && check_all_read(&walk, error);
}

gboolean maildir_convert_folder(Run *run, int directory, gboolean writes,
                                const NewDirectory *target, GError **error)
{
    g_autoptr(Folder) from = folder_new(fcntl(directory, F_DUPFD_CLOEXEC, 0), run->name, error);
    g_autoptr(Folder) copy = from && target ? open_copy(target, error) : NULL;
    Walk walk = {.run = run, .only_mail = TRUE};

    return from && (copy || !target) &&
           visit_mail(&walk, from, writes && !copy ? from : copy, error) &&
           check_all_read(&walk, error);
}
