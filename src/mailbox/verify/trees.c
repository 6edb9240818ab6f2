#include "mailbox/verify/trees.h"

#include <fcntl.h>

#include "io/error.h"
#include "mailbox/maildir/filename.h"
#include "mailbox/maildir/keywords.h"
#include "mailbox/maildir/other-files.h"
#include "mailbox/run/index.h"
#include "mailbox/run/workers.h"
#include "mailbox/tree/tree.h"
#include "mailbox/verify/files.h"

#define FILE_WEIGHT (1 << 19)

typedef struct {
    Verifier *verifier;
    Workers *workers;
    struct stat roots[2]; /* one may lie within the other */
} Walk;

typedef struct {
    Task task;
    FilePair pair;
    gboolean is_judged; /* with no need to read it */
    GError *problem;
} Visit;

typedef struct {
    guint64 key;      /* of a Maildir's message, which its other names have too; else 0 */
    const char *name; /* for such a message, with its cur/ or new/ */
} Entry;

typedef struct {
    const char *path; /* NULL if this side lacks the directory */
    GStringChunk *names;
    GArray *entries;
    const char *subdir; /* that is being listed; NULL for the directory itself */
    gboolean is_maildir;
} Listing;

static gboolean work(Task *task, gpointer walk, GError **error G_GNUC_UNUSED)
{
    Visit *visit = (Visit *)task;

    if (!visit->is_judged)
        verify_files_check(((Walk *)walk)->verifier, &visit->pair, &visit->problem);
    return TRUE;
}

static gboolean finish(Task *task, gpointer walk, GError **error)
{
    Verifier *verifier = ((Walk *)walk)->verifier;
    Visit *visit = (Visit *)task;
    gboolean is_done =
        !visit->problem && verify_files_finish(verifier, &visit->pair, &visit->problem);

    verifier->run.whole->done++;
    if (is_done)
        return TRUE;
    if (!g_error_matches(visit->problem, BS2MIME_ERROR, BS2MIME_ERROR_IO)) {
        g_propagate_error(error, g_steal_pointer(&visit->problem));
        return FALSE;
    }
    verifier->failures++;
    return run_warn(&verifier->run, NULL, "failed", visit->problem->message, error);
}

static void visit_free(gpointer data)
{
    Visit *visit = data;

    g_free(visit->pair.old);
    g_free(visit->pair.new);
    bs2mime_report_unref(visit->pair.job.report);
    g_clear_error(&visit->problem);
    g_free(visit);
}

static void listing_clear(Listing *listing)
{
    g_clear_pointer(&listing->names, g_string_chunk_free);
    g_clear_pointer(&listing->entries, g_array_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Listing, listing_clear)

static gboolean list(Listing *listing, const char *subdir, GError **error);

static gboolean add_entry(const struct dirent *found, gpointer context, GError **error)
{
    Listing *listing = context;
    const char *name = found->d_name, *subdir = listing->subdir;

    if (!subdir && listing->is_maildir && (strcmp(name, "cur") == 0 || strcmp(name, "new") == 0))
        return list(listing, name, error);

    /* A copy leaves them out, and their programs write them anew. */
    if (!subdir && (maildir_is_index(name) || index_has_mailbox(listing->path, name)))
        return TRUE;

    g_autofree char *path = subdir ? g_build_filename(subdir, name, NULL) : NULL;
    Entry entry = {subdir ? maildir_name_key(name, 0) : 0,
                   g_string_chunk_insert(listing->names, path ? path : name)};

    g_array_append_val(listing->entries, entry);
    return TRUE;
}

static gboolean list(Listing *listing, const char *subdir, GError **error)
{
    g_autofree char *path = g_build_filename(listing->path, subdir, NULL);
    g_auto(Fd) fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    listing->subdir = subdir;

    gboolean is_listed = fd < 0
                             ? fail_errno(error, path, "open")
                             : folder_list(&(Folder){.path = path}, fd, add_entry, listing, error);
    listing->subdir = NULL;
    return is_listed;
}

static int compare_keys(const Entry *a, const Entry *b)
{
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key)
           : a->key         ? 0
                            : strcmp(a->name, b->name);
}

static int compare_entries(gconstpointer a, gconstpointer b)
{
    int order = compare_keys(a, b);

    return order ? order : strcmp(((const Entry *)a)->name, ((const Entry *)b)->name);
}

static gboolean list_sorted(Listing *listing, const char *path, gboolean is_maildir, GError **error)
{
    *listing = (Listing){path, g_string_chunk_new(4096), g_array_new(FALSE, FALSE, sizeof(Entry)),
                         NULL, is_maildir};
    if (path && !list(listing, NULL, error))
        return FALSE;
    g_array_sort(listing->entries, compare_entries);
    return TRUE;
}

static gboolean is_maildir(const char *path)
{
    g_auto(Fd) fd = path ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;

    return fd >= 0 && folder_kind_of(fd, path) != FOLDER_PLAIN;
}

/* The kind of file; 0 for none, and for one that is not to be compared. */
static mode_t kind_of(const Walk *walk, const char *path)
{
    struct stat status;

    if (!path)
        return 0;
    if (lstat(path, &status) != 0)
        return S_IFREG; /* so that opening it says why */
    return is_same_file(&status, &walk->roots[0]) || is_same_file(&status, &walk->roots[1]) ||
                   is_same_file(&status, &walk->verifier->run.options->skipped)
               ? 0
               : status.st_mode & S_IFMT;
}

static Visit *visit_new(const Walk *walk, const char *old, const char *new, gboolean is_message)
{
    Visit visit = {{.weight = FILE_WEIGHT},
                   {g_strdup(old), g_strdup(new), is_message,
                    .job = run_new_job(&walk->verifier->run, new ? new : old)},
                   .is_judged = TRUE};

    visit.pair.job.report->is_message = is_message;
    return g_memdup2(&visit, sizeof visit);
}

static gboolean visit_file(Walk *walk, const char *old, const char *new, mode_t kind,
                           gboolean is_message, GError **error)
{
    Visit *visit = visit_new(walk, old, new, is_message);
    g_autofree char *before = old && S_ISLNK(kind) ? g_file_read_link(old, NULL) : NULL,
                    *after = new &&S_ISLNK(kind) ? g_file_read_link(new, NULL) : NULL;

    if (!old || !new)
        verifier_note_unpaired(visit->pair.job.report, old != NULL);
    else if (g_strcmp0(before, after) != 0)
        report_keep(visit->pair.job.report, NULL, CAUSE_ALTERED,
                    "altered: the link leads elsewhere", NULL, NULL);
    visit->is_judged = !old || !new || !S_ISREG(kind);
    return workers_push(walk->workers, &visit->task, error);
}

static gboolean visit_directory(Walk *walk, const char *old, const char *new, GError **error);

/* Either path may be NULL. */
static gboolean visit(Walk *walk, const char *old, const char *new, gboolean is_message,
                      GError **error)
{
    mode_t before = kind_of(walk, old), after = kind_of(walk, new), kind = before ? before : after;

    if (before && after && before != after)
        return visit(walk, old, NULL, is_message, error) &&
               visit(walk, NULL, new, is_message, error);
    old = before ? old : NULL, new = after ? new : NULL;
    return S_ISDIR(kind) ? visit_directory(walk, old, new, error)
                         : !(S_ISREG(kind) || S_ISLNK(kind)) ||
                               visit_file(walk, old, new, kind, is_message, error);
}

static gboolean visit_directory(Walk *walk, const char *old, const char *new, GError **error)
{
    gboolean has_messages = is_maildir(old ? old : new);
    g_auto(Listing) before = {0};
    g_auto(Listing) after = {0};
    GError *problem = NULL;

    if (!list_sorted(&before, old, has_messages, &problem) ||
        !list_sorted(&after, new, has_messages, &problem)) {
        Visit *failed = visit_new(walk, old, new, FALSE);

        failed->problem = problem;
        return workers_push(walk->workers, &failed->task, error);
    }

    /* There, a message's keywords are written again under its new name. */
    gboolean may_gain = new &&g_str_has_suffix(new, "/" KEYWORDS_DIRECTORY);
    for (guint i = 0, k = 0; i < before.entries->len || k < after.entries->len;) {
        int order = i == before.entries->len ? 1
                    : k == after.entries->len
                        ? -1
                        : compare_keys(&g_array_index(before.entries, Entry, i),
                                       &g_array_index(after.entries, Entry, k));
        const Entry *first = order <= 0 ? &g_array_index(before.entries, Entry, i++) : NULL,
                    *second = order >= 0 ? &g_array_index(after.entries, Entry, k++) : NULL;
        g_autofree char *from = first ? g_build_filename(old, first->name, NULL) : NULL,
                        *to = second ? g_build_filename(new, second->name, NULL) : NULL;

        if ((first || !may_gain) &&
            !visit(walk, from, to, (first && first->key) || (second && second->key), error))
            return FALSE;
    }
    return TRUE;
}

gboolean verify_trees(Verifier *verifier, const char *old, const char *new, GError **error)
{
    static const TaskKind kind = {work, finish, visit_free, FALSE};
    Walk walk = {.verifier = verifier};
    g_autoptr(Workers) workers = walk.workers =
        workers_new(&kind, &walk, verifier->run.options->jobs);

    verifier->run.is_part = TRUE;
    verifier->run.whole->files = verifier->run.options->progress ? tree_count_files(old) : 0;
    stat(old, &walk.roots[0]);
    stat(new, &walk.roots[1]);
    return visit_directory(&walk, old, new, error) && workers_drain(workers, error);
}
