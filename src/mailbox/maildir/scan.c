#include "mailbox/maildir/scan.h"

#include <fcntl.h>
#include <unistd.h>

#include "io/error.h"
#include "io/window.h"
#include "mailbox/maildir/filename.h"
#include "mailbox/maildir/message-file.h"
#include "mailbox/maildir/seen-set.h"
#include "mailbox/workers.h"

#define ROUNDS_MAX   100
#define QUIET_ROUNDS 2         /* a listing can miss a file that is renamed while it is made */
#define BATCH_WEIGHT (1 << 19) /* one file's blocks and buffers */
#define BATCH_GROWTH                                                                               \
    8 /* files after which a batch takes one more, so that a few are shared out too */

typedef struct {
    Task task;
    GArray *files; /* of MaildirFile */
    GError *error; /* comes after the reports on the files that are done */
} Batch;

typedef struct {
    Run *run;
    const Folder *from, *to;
    Progress *progress;
    Workers *workers;
    Batch *batch; /* being filled; NULL for none */
    guint batch_max;
    int has_failed; /* atomic */
    Subdir subdir;
    SeenSet seen;   /* by name and inode */
    SeenSet copied; /* what `to` had before: by name, and by name and time */
    SeenSet marked; /* by name alone, and by name and the marker's size */
    SeenSet told;   /* by name: replaced and reported, but to be seen again for its name */
    Source *listing;
    guint64 started, gone;
    gboolean only_marked;
} Scan;

static gboolean work(Task *task, gpointer context, GError **error G_GNUC_UNUSED)
{
    Batch *batch = (Batch *)task;

    if (!g_atomic_int_get(&((Scan *)context)->has_failed))
        maildir_files_convert((MaildirFile *)batch->files->data, batch->files->len, &batch->error);
    return TRUE;
}

static guint64 sized_key(guint64 name_key, gint64 size)
{
    return seen_set_key("", name_key + (guint64)size);
}

static void add_marker(Scan *scan, guint64 name_key, gint64 size)
{
    seen_set_add(&scan->marked, name_key);
    seen_set_add(&scan->marked, sized_key(name_key, size));
}

static void find_marker(const Scan *scan, MaildirFile *file)
{
    if (scan->marked.used == 0)
        return;

    guint64 keys[] = {maildir_name_key(file->name, 0), maildir_name_old_key(file->name)};
    struct stat status;

    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (!seen_set_has(&scan->marked, keys[i]))
            continue;
        file->is_marked = TRUE;
        file->has_markers_size |= fstatat(file->from->subdirs[file->subdir], file->name, &status,
                                          AT_SYMLINK_NOFOLLOW) == 0 &&
                                  seen_set_has(&scan->marked, sized_key(keys[i], status.st_size));
    }
}

static gboolean finish_file(Scan *scan, MaildirFile *file, GError **error)
{
    Bs2mimeReport *report = file->job.report;
    guint64 name_key = maildir_name_key(file->name, 0);

    if (file->outcome == FILE_PENDING)
        return TRUE;
    if (file->outcome == FILE_IRREGULAR)
        return run_warn(scan->run, report->file, "not a regular file; skipped", error);
    if (file->outcome == FILE_LONG_NAME)
        return run_warn(scan->run, report->file,
                        "its new name would be too long; skipped (shorten it)", error);
    if (file->outcome == FILE_FORBIDDEN) {
        scan->progress->unreadable++;
        return run_warn(scan->run, report->file, "cannot open: permission denied; skipped", error);
    }
    if (file->outcome == FILE_GONE) {
        scan->gone++;
        seen_set_take(&scan->seen, file->key);
        if (!file->new_inode)
            return TRUE;
        add_marker(scan, name_key, file->old_size);
        seen_set_add(&scan->told, name_key);
    } else if (file->new_inode) {
        seen_set_add(&scan->seen, maildir_name_key(file->name, file->new_inode));
    } else if (seen_set_take(&scan->told, name_key)) {
        return TRUE;
    }

    Progress *progress = scan->progress;
    progress->done++;
    report->progress = (double)progress->done / (double)MAX(progress->total, progress->done);
    return run_report(scan->run, &file->job, error);
}

static gboolean finish(Task *task, gpointer context, GError **error)
{
    Batch *batch = (Batch *)task;
    gboolean is_fine = TRUE;

    /* Files that have been replaced belong in the report, whatever happens. */
    for (guint i = 0; i < batch->files->len; i++)
        is_fine &= finish_file(context, &g_array_index(batch->files, MaildirFile, i),
                               is_fine ? error : NULL);
    if (!batch->error)
        return is_fine;
    g_propagate_error(is_fine ? error : NULL, g_steal_pointer(&batch->error));
    return FALSE;
}

static void file_clear(gpointer data)
{
    MaildirFile *file = data;

    bs2mime_report_unref(file->job.report);
    g_free(file->name);
}

static void batch_free(gpointer data)
{
    Batch *batch = data;

    g_array_unref(batch->files);
    g_clear_error(&batch->error);
    g_free(batch);
}

static gboolean push_batch(Scan *scan, GError **error)
{
    return !scan->batch ||
           workers_push(scan->workers, &((Batch *)g_steal_pointer(&scan->batch))->task, error);
}

static gboolean add_to_batch(Scan *scan, const MaildirFile *file, GError **error)
{
    if (!scan->batch) {
        scan->batch = g_new(Batch, 1);
        *scan->batch =
            (Batch){{.weight = BATCH_WEIGHT}, g_array_new(FALSE, FALSE, sizeof *file), NULL};
        g_array_set_clear_func(scan->batch->files, file_clear);
    }
    return g_array_append_vals(scan->batch->files, file, 1)->len <
               MIN(scan->started / BATCH_GROWTH + 1, scan->batch_max) ||
           push_batch(scan, error);
}

/* 0 if the file is gone. Whole seconds, as file systems differ in what more they keep. */
static guint64 copy_key(const Folder *folder, Subdir subdir, const char *name)
{
    struct stat status;

    if (fstatat(folder->subdirs[subdir], name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return 0;
    return maildir_name_key(name, (guint64)status.st_mtime + 1);
}

static gboolean start(Scan *scan, guint64 key, const char *name, GError **error)
{
    guint64 copy = scan->copied.used > 0 ? copy_key(scan->from, scan->subdir, name) : 0;

    if (seen_set_has(&scan->seen, key))
        return TRUE;
    scan->started++;
    if (scan->copied.used > 0 && !copy)
        return TRUE;
    seen_set_add(&scan->seen, key);

    /* The target has a message under this name: from an earlier run, if the time is the same. */
    gboolean is_there = copy && seen_set_take(&scan->copied, maildir_name_key(name, 0));
    scan->progress->done += is_there != FALSE;
    if (is_there && seen_set_take(&scan->copied, copy))
        return TRUE;

    g_autofree char *path =
        g_build_filename(scan->from->path, subdir_names[scan->subdir], name, NULL);
    if (is_there)
        return run_warn(
            scan->run, path,
            "the target has a message of this name with another time of modification; not copied",
            error);

    MaildirFile file = {.from = scan->from,
                        .to = scan->to,
                        .subdir = scan->subdir,
                        .name = g_strdup(name),
                        .key = key,
                        .job = run_new_job(scan->run, path)};
    find_marker(scan, &file);
    return add_to_batch(scan, &file, error);
}

static gboolean note_entry(const struct dirent *entry, gpointer context, GError **error)
{
    Scan *scan = context;
    guint64 key = maildir_name_key(entry->d_name, entry->d_ino);

    if (scan->only_marked) {
        MaildirFile file = {
            .from = scan->from, .subdir = scan->subdir, .name = (char *)entry->d_name};

        find_marker(scan, &file);
        if (!file.is_marked)
            return TRUE;
    }
    return entry->d_name[0] == '.' || seen_set_has(&scan->seen, key) ||
           (sink_write(source_sink(scan->listing), &key, sizeof key, error) &&
            sink_write(source_sink(scan->listing), entry->d_name, strlen(entry->d_name) + 1,
                       error));
}

/* The names are spooled first, since the work changes the directory. */
static gboolean scan_subdir(Scan *scan, GError **error)
{
    g_autoptr(Source) listing = scan->listing = source_new_spool();
    if (!folder_list(scan->from, scan->from->subdirs[scan->subdir], note_entry, scan, error))
        return FALSE;

    g_auto(Window) window = window_on(source_span(listing));
    for (gint64 offset = 0; offset < window.span.end;) {
        guint64 key;
        gsize size;
        const char *record =
            (const char *)window_at(&window, offset, sizeof key + sizeof(struct dirent) * 4, &size);

        if (!window_check(&window, error) || (!scan->batch && !interrupt_check(error)))
            return FALSE;
        memcpy(&key, record, sizeof key);
        if (!start(scan, key, record + sizeof key, error))
            return FALSE;
        offset += (gint64)(sizeof key + strlen(record + sizeof key) + 1);
    }
    return push_batch(scan, error) && workers_drain(scan->workers, error);
}

static gboolean note_copy(const struct dirent *entry, gpointer context,
                          GError **error G_GNUC_UNUSED)
{
    Scan *scan = context;
    guint64 key = copy_key(scan->to, scan->subdir, entry->d_name);

    if (key) {
        seen_set_add(&scan->copied, key);
        seen_set_add(&scan->copied, maildir_name_key(entry->d_name, 0));
    }
    return TRUE;
}

static gboolean note_marker(const struct dirent *entry, gpointer context,
                            GError **error G_GNUC_UNUSED)
{
    Scan *scan = context;
    struct stat status;

    if (g_str_has_prefix(entry->d_name, MAILDIR_TEMPORARY) &&
        fstatat(scan->from->subdirs[SUBDIR_TMP], entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0)
        add_marker(scan, g_ascii_strtoull(entry->d_name + strlen(MAILDIR_TEMPORARY), NULL, 16),
                   status.st_size);
    return TRUE;
}

static gboolean remove_leftover(const struct dirent *entry, gpointer context,
                                GError **error G_GNUC_UNUSED)
{
    if (g_str_has_prefix(entry->d_name, MAILDIR_TEMPORARY))
        unlinkat(((Scan *)context)->to->subdirs[SUBDIR_TMP], entry->d_name, 0);
    return TRUE;
}

static gboolean find_leftovers(Scan *scan, GError **error)
{
    const Folder *to = scan->to;

    for (scan->subdir = SUBDIR_NEW; to && to != scan->from && scan->subdir < SUBDIR_TMP;
         scan->subdir++)
        if (!folder_list(to, to->subdirs[scan->subdir], note_copy, scan, error))
            return FALSE;
    return folder_list(scan->from, scan->from->subdirs[SUBDIR_TMP], note_marker, scan, error);
}

static gboolean scan_until_quiet(Scan *scan, GError **error)
{
    for (int round = 0, quiet = 0; quiet < QUIET_ROUNDS; round++) {
        scan->started = scan->gone = 0;
        for (scan->subdir = SUBDIR_NEW; scan->subdir < SUBDIR_TMP; scan->subdir++)
            if (!scan_subdir(scan, error))
                return FALSE;
        quiet = scan->started > 0 ? 0 : quiet + 1;

        /* New mail may come for ever; only a file that eludes us is a failure. */
        if (round >= ROUNDS_MAX)
            return scan->gone == 0 ||
                   fail(error, BS2MIME_ERROR_IO,
                        "%s: another program keeps renaming files; run again later",
                        scan->from->path);
    }
    return TRUE;
}

static gboolean close_folder(Scan *scan, GError **error)
{
    const Folder *to = scan->to;

    for (int i = SUBDIR_NEW; i < SUBDIR_TMP; i++)
        if (to->subdirs[i] >= 0 && !fd_sync(to->subdirs[i], to->path, error))
            return FALSE;
    return folder_list(to, to->subdirs[SUBDIR_TMP], remove_leftover, scan, error);
}

/* A file that a client renamed just as it was replaced still needs its new name. After an
 * interrupt, nobody expects to have to run again for that. */
static void finish_marked(Scan *scan)
{
    Interrupts watched = interrupt_watch(0);

    scan->only_marked = TRUE;
    g_atomic_int_set(&scan->has_failed, FALSE);
    seen_set_clear(&scan->seen);
    if (scan_until_quiet(scan, NULL))
        close_folder(scan, NULL);
    interrupt_watch(watched);
}

gboolean maildir_scan(Run *run, const Folder *from, const Folder *to, Progress *progress,
                      GError **error)
{
    static const TaskKind kind = {work, finish, batch_free};
    Scan scan = {.run = run, .from = from, .to = to, .progress = progress};

    scan.workers = workers_new(&kind, &scan, workers_for_files(run->options->jobs, to != NULL));
    scan.batch_max = workers_files_per_task(scan.workers);

    gboolean is_done = find_leftovers(&scan, error) && scan_until_quiet(&scan, error) &&
                       (!to || close_folder(&scan, error));

    /* Workers may have replaced more meanwhile. */
    g_atomic_int_set(&scan.has_failed, !is_done);
    g_clear_pointer(&scan.batch, batch_free);
    while (!workers_drain(scan.workers, NULL))
        continue;
    if (!is_done && scan.told.used > 0 && !interrupt_check(NULL))
        finish_marked(&scan);
    workers_free(scan.workers);
    g_clear_pointer(&scan.batch, batch_free);
    seen_set_clear(&scan.seen);
    seen_set_clear(&scan.copied);
    seen_set_clear(&scan.marked);
    seen_set_clear(&scan.told);
    return is_done;
}
