#include "mailbox/tree/tree.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "io/error.h"
#include "io/path.h"
#include "mailbox/maildir/maildir.h"
#include "mailbox/maildir/other-files.h"
#include "mailbox/mbox/replace.h"
#include "mailbox/run/index.h"
#include "mailbox/tree/queue.h"
#include "mailbox/tree/tree-file.h"

#define DEPTH_MAX       200
#define DIRECTORY_FLAGS (O_RDONLY | O_DIRECTORY | O_CLOEXEC)

typedef struct {
    Run *run;
    Queue *queue;
    gboolean writes;
    const char *output; /* NULL unless the tree is mirrored */
    struct stat copy;   /* of its root, which may lie within the input */
} Walk;

static gboolean excuse(const Walk *walk, gboolean is_done, GError **problem, GError **error)
{
    return is_done || queue_excuse(walk->queue, g_steal_pointer(problem), error);
}

/* Also for the dry run that comes first. */
static StoreUse use_of(const Walk *walk, const Store *store)
{
    if (!run_writes(walk->run))
        return STORE_READ;
    if (!walk->output)
        return STORE_IN_PLACE;
    return store && store->is_copied_as_is ? STORE_COPIED : STORE_CONVERTED_COPY;
}

static gboolean enter_named(const Walk *walk, const char *path, const Store **store, GError **error)
{
    Run run = run_part(walk->run, path);

    return store_check_named(&run, use_of(walk, NULL) == STORE_IN_PLACE, store, error);
}

static gboolean copy_link(const Directory *directory, const char *name, const struct stat *status,
                          const char *path, GError **error)
{
    char target[PATH_MAX + 1] = "";
    int copy = directory->copy ? directory->copy->fd : -1;

    if (copy < 0)
        return TRUE;
    if (readlinkat(directory->fd, name, target, PATH_MAX) <= 0 ||
        symlinkat(target, copy, name) != 0)
        return errno == EEXIST || fail_errno(error, path, "copy the link");

    /* We made it. Only root may give it away. */
    utimensat(copy, name, (struct timespec[]){status->st_atim, status->st_mtim},
              AT_SYMLINK_NOFOLLOW);
    return fchownat(copy, name, status->st_uid, status->st_gid, AT_SYMLINK_NOFOLLOW) == 0 ||
           geteuid() != 0 || fail_errno(error, path, "keep the link's owner");
}

/* Whether the name is one that we give to a file beside another, which then has `owner`'s status.
 */
static gboolean is_side_file(const Directory *directory, const char *name, struct stat *owner)
{
    const char *mark = *name == '.' ? g_strrstr(name + 1, PATH_SIDE_MARK) : NULL;
    const char *purpose = mark ? mark + strlen(PATH_SIDE_MARK) : "";
    g_autofree char *stem = mark ? g_strndup(name + 1, (gsize)(mark - name - 1)) : NULL;

    return stem &&
           (strcmp(purpose, TREE_TEMPORARY) == 0 || g_strv_contains(mbox_side_suffixes, purpose)) &&
           (fstatat(directory->fd, stem, owner, AT_SYMLINK_NOFOLLOW) == 0 ||
            path_is_side_digest(stem));
}

static gboolean visit(Walk *walk, Directory *directory, int depth, GError **error);

static gboolean visit_child(Walk *walk, const Directory *parent, const char *name, const char *path,
                            int depth, GError **error)
{
    const Store *store = parent->store ? NULL : store_at(path);
    StoreUse use = use_of(walk, store);

    if (!store_mention(store, use, walk->run, path, error))
        return FALSE;
    if (store && use == STORE_IN_PLACE)
        return TRUE;

    g_autoptr(GError) problem = NULL;
    g_autofree char *shown =
        parent->copy ? g_build_filename(parent->copy->shown, name, NULL) : NULL;
    g_autoptr(Directory) child =
        directory_new(openat(parent->fd, name, DIRECTORY_FLAGS | O_NOFOLLOW), path, &problem);

    if (child) {
        child->store = store ? store : parent->store;
        child->stays = store ? use == STORE_COPIED : parent->stays;
    }
    if (child && depth == DEPTH_MAX)
        fail(&problem, BS2MIME_ERROR_IO, "%s: folders are nested too deeply", path);
    else if (child && shown)
        child->copy =
            newdir_open(parent->copy->fd, name, parent->copy->is_wider, child->fd, shown, &problem);
    return problem ? excuse(walk, FALSE, &problem, error)
                   : visit(walk, g_steal_pointer(&child), depth + 1, error);
}

static gboolean visit_entry(Walk *walk, Directory *directory, const char *name, gboolean is_maildir,
                            int depth, GError **error)
{
    g_autofree char *path = directory_path_of(directory, name);
    g_autoptr(GError) problem = NULL;
    struct stat status;

    if (fstatat(directory->fd, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return errno == ENOENT || excuse(walk, fail_errno(&problem, path, "open"), &problem, error);
    if (S_ISDIR(status.st_mode))
        return (is_maildir && folder_is_subdir_name(name)) ||
               (walk->output && is_same_file(&status, &walk->copy)) ||
               visit_child(walk, directory, name, path, depth, error);
    if (is_same_file(&status, &walk->run->options->skipped))
        return TRUE;
    if (S_ISLNK(status.st_mode))
        return excuse(walk, copy_link(directory, name, &status, path, &problem), &problem, error) &&
               run_warn(walk->run, path, "link", "a symbolic link; not followed", error);
    if (!S_ISREG(status.st_mode))
        return run_warn(walk->run, path, "irregular", "not a regular file; skipped", error);

    /* A killed run has left it. Those of an mbox may hold mail, which its own conversion saves. */
    struct stat owner = {0};
    if (is_side_file(directory, name, &owner)) {
        if (walk->writes && !walk->output && g_str_has_suffix(name, "-" TREE_TEMPORARY))
            return tree_file_remove_leftover(directory->fd, name, &owner,
                                             walk->run->action < BS2MIME_ACTION_TEXT) ||
                   run_warn(walk->run, path, "leftover",
                            "it has the name of a temporary file, but may not be ours; left",
                            error);
        return !walk->output ||
               run_warn(walk->run, path, "leftover",
                        "left by a killed run in place; not copied (finish that run first)", error);
    }
    if (is_maildir && directory->copy && maildir_is_index(name))
        return maildir_mention_index(walk->run, name, path, error);
    if (is_maildir && directory->copy &&
        !maildir_mention_private_flags(walk->run, name, path, error))
        return FALSE;

    /* Its mailbox comes before it. */
    g_autofree char *index = directory->copy && index_may_be(name)
                                 ? g_build_filename(directory->copy->shown, name, NULL)
                                 : NULL;
    if (index && !queue_drain(walk->queue, error))
        return FALSE;
    if (index && queue_outdates(walk->queue, index))
        return run_warn(
            walk->run, path, "index",
            "an index of the old messages; not copied, so that its program builds a new one",
            error);
    return queue_add_file(walk->queue, directory, name, path, FALSE, error);
}

static gboolean visit_maildir(Walk *walk, Directory *directory, GError **error)
{
    Run run = run_part(walk->run, directory->path);
    g_autoptr(GError) problem = NULL;
    const NewDirectory *copy = directory->copy;

    if (!queue_drain(walk->queue, error))
        return FALSE;

    gboolean is_done = maildir_convert_folder(&run, directory->fd, walk->writes, copy, &problem);
    if (copy && run.is_changed)
        queue_note_changed_copy(walk->queue, g_strdup(copy->shown));
    return excuse(walk, is_done, &problem, error);
}

/* Takes the directory. */
static gboolean visit(Walk *walk, Directory *directory, int depth, GError **error)
{
    g_autoptr(GStringChunk) storage = g_string_chunk_new(4096);
    g_autoptr(GError) problem = NULL;
    g_autoptr(GPtrArray) names = directory_list(directory, storage, &problem);
    gboolean is_maildir = names && !directory->stays && walk->run->action != BS2MIME_ACTION_TEXT &&
                          folder_kind_of(directory->fd, directory->path) != FOLDER_PLAIN;
    gboolean is_fine = excuse(walk, names != NULL, &problem, error);

    guint at;
    if (names && g_ptr_array_find_with_equal_func(names, INDEX_DIRECTORY, g_str_equal, &at))
        g_ptr_array_add(names, g_ptr_array_steal_index(names, at));

    /* Its access list is a file like any other here, and must be there before its mail. */
    for (guint i = 0; is_fine && names && i < names->len; i++)
        is_fine = interrupt_check(error) &&
                  visit_entry(walk, directory, names->pdata[i], is_maildir, depth, error);
    is_fine = is_fine && (!is_maildir || visit_maildir(walk, directory, error));
    return queue_close_directory(walk->queue, directory, is_fine ? error : NULL) && is_fine;
}

static gboolean visit_root(Walk *walk, const char *path, GError **error)
{
    g_autoptr(GError) problem = NULL;
    const Store *store;

    if (!enter_named(walk, path, &store, &problem))
        return excuse(walk, FALSE, &problem, error);

    g_autoptr(Directory) root = directory_new(open(path, DIRECTORY_FLAGS), path, error);
    if (!root ||
        (walk->writes && walk->output &&
         !(root->copy = newdir_open(AT_FDCWD, walk->output, FALSE, root->fd, walk->output, error))))
        return FALSE;
    if (walk->output)
        stat(walk->output, &walk->copy);
    root->store = store;
    return visit(walk, g_steal_pointer(&root), 0, error);
}

/* Neighbours on the command line mostly share their directory. */
static gboolean visit_named_file(Walk *walk, Directory **last, const char *path, GError **error)
{
    g_auto(Path) place = PATH_INIT;
    g_autoptr(GError) problem = NULL;

    if (!path_open(&place, path, &problem))
        return excuse(walk, FALSE, &problem, error);
    if (*last && !fd_is_named((*last)->fd, place.directory, ".") &&
        !queue_close_directory(walk->queue, g_steal_pointer(last), error))
        return FALSE;

    if (!*last && !enter_named(walk, path, NULL, &problem))
        return excuse(walk, FALSE, &problem, error);

    g_autofree char *parent = g_path_get_dirname(path);
    if (!*last && !(*last = directory_new(g_steal_fd(&place.directory), parent, error)))
        return FALSE;
    return queue_add_file(walk->queue, *last, place.name, path, TRUE, error);
}

static gboolean visit_named(Walk *walk, const char *const *paths, GError **error)
{
    Directory *last = NULL;
    gboolean is_fine = TRUE;

    for (; *paths && is_fine; paths++) {
        Run run = run_part(walk->run, *paths);
        g_autoptr(GError) problem = NULL;

        if (!g_file_test(*paths, G_FILE_TEST_IS_DIR))
            is_fine = visit_named_file(walk, &last, *paths, error);
        else if (walk->run->options->format == FORMAT_TREE)
            is_fine = visit_root(walk, *paths, error);
        else
            is_fine = queue_drain(walk->queue, error) &&
                      excuse(walk, maildir_convert(&run, walk->writes ? *paths : NULL, &problem),
                             &problem, error);
    }
    return (!last || queue_close_directory(walk->queue, last, is_fine ? error : NULL)) && is_fine;
}

static gboolean pass(Run *run, const char *const *paths, gboolean writes, const char *output,
                     GError **error)
{
    Run many = run_part(run, run->name);
    g_autoptr(Queue) queue = queue_new(&many, writes);
    Walk walk = {&many, queue, writes, .output = output};

    return visit_named(&walk, paths, error) && queue_finish(queue, error);
}

static guint64 count_files(const char *path, int depth)
{
    g_autoptr(GDir) listing = depth > DEPTH_MAX ? NULL : g_dir_open(path, 0, NULL);
    guint64 count = listing ? 0 : 1;

    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *child = g_build_filename(path, name, NULL);
        struct stat status;

        if (lstat(child, &status) == 0)
            count +=
                S_ISDIR(status.st_mode) ? count_files(child, depth + 1) : S_ISREG(status.st_mode);
    }
    return count;
}

guint64 tree_count_files(const char *path)
{
    return count_files(path, 0);
}

static gboolean convert(Run *run, const char *const *paths, const char *output, GError **error)
{
    for (const char *const *path = paths; run->options->progress && *path; path++)
        run->whole->files += tree_count_files(*path);

    gboolean writes = run_writes(run);
    g_auto(Interrupts) deferred G_GNUC_UNUSED = writes ? interrupt_defer() : 0;
    Run dry_run = run_dry(run);

    return (!run_needs_dry_run(run) || pass(&dry_run, paths, FALSE, output, error)) &&
           pass(run, paths, writes, output, error);
}

gboolean tree_convert(Run *run, const char *output, GError **error)
{
    struct stat from, to;
    gboolean is_in_place =
        output && stat(run->name, &from) == 0 && stat(output, &to) == 0 && is_same_file(&from, &to);

    /* Of several inputs, one in a store is skipped. For the only one, to try again is no use. */
    return (!is_in_place || store_check_named(run, TRUE, NULL, error)) &&
           convert(run, (const char *[]){run->name, NULL}, is_in_place ? NULL : output, error);
}

gboolean tree_convert_named(Run *run, const char *const *paths, GError **error)
{
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, free, NULL);
    g_autoptr(GPtrArray) distinct = g_ptr_array_new_null_terminated(1, NULL, TRUE);

    for (; *paths; paths++) {
        char *resolved = realpath(*paths, NULL);

        if (!resolved)
            return errno == ENOENT || errno == ENOTDIR
                       ? fail(error, BS2MIME_ERROR_NO_INPUT, "%s: no such file or directory",
                              *paths)
                       : fail_errno(error, *paths, "open");
        if (g_hash_table_add(seen, resolved))
            g_ptr_array_add(distinct, (char *)*paths);
        if (run->options->format != FORMAT_TREE && g_file_test(*paths, G_FILE_TEST_IS_DIR) &&
            !maildir_check(run, *paths, error))
            return FALSE;
    }
    return convert(run, (const char *const *)distinct->pdata, NULL, error);
}
