#include "mailbox/sweep.h"

#include <fcntl.h>
#include <unistd.h>

#include "io/error.h"
#include "io/window.h"
#include "mailbox/keyset.h"
#include "mailbox/maildir-file.h"
#include "mailbox/maildir-name.h"
#include "mailbox/pipeline.h"

#define ROUNDS_MAX   100
#define QUIET_ROUNDS 2         /* a listing can miss a file that is renamed while it is made */
#define FILE_WEIGHT  (1 << 19) /* its blocks and buffers */

typedef struct {
    Run *run;
    const Folder *from, *to;
    Progress *progress;
    Pipeline *pipeline;
    Subdir subdir;
    KeySet seen;   /* by name and inode */
    KeySet copied; /* what `to` had before: by name, and by name and time */
    KeySet marked; /* by name alone, and by name and the marker's size */
    KeySet told;   /* by name: replaced and reported, but to be seen again for its name */
    Source *listing;
    guint64 started, gone;
    gboolean only_marked;
} Sweep;

typedef struct {
    Task task;
    MaildirFile file;
    guint64 key;
} FileTask;

static gboolean work(Task *task, gpointer context G_GNUC_UNUSED, GError **error)
{
    return maildir_file_convert(&((FileTask *)task)->file, error);
}

static guint64 sized_key(guint64 name_key, gint64 size)
{
    return keyset_key("", name_key + (guint64)size);
}

static void add_marker(Sweep *sweep, guint64 name_key, gint64 size)
{
    keyset_add(&sweep->marked, name_key);
    keyset_add(&sweep->marked, sized_key(name_key, size));
}

static void find_marker(const Sweep *sweep, MaildirFile *file)
{
    if (sweep->marked.used == 0)
        return;

    guint64 keys[] = {maildir_name_key(file->name, 0), maildir_name_old_key(file->name)};
    struct stat status;

    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (!keyset_has(&sweep->marked, keys[i]))
            continue;
        file->is_marked = TRUE;
        file->has_markers_size |= fstatat(file->from->subdirs[file->subdir], file->name, &status,
                                          AT_SYMLINK_NOFOLLOW) == 0 &&
                                  keyset_has(&sweep->marked, sized_key(keys[i], status.st_size));
    }
}

static gboolean finish(Task *task, gpointer context, GError **error)
{
    Sweep *sweep = context;
    MaildirFile *file = &((FileTask *)task)->file;
    Bs2mimeReport *report = file->job.report;
    guint64 name_key = maildir_name_key(file->name, 0);

    if (file->outcome == FILE_IRREGULAR)
        return run_warn(sweep->run, report->file, "not a regular file; left out", error);
    if (file->outcome == FILE_LONG_NAME)
        return run_warn(sweep->run, report->file,
                        "its name is too long to be given a new one; left out (shorten it)", error);
    if (file->outcome == FILE_FORBIDDEN) {
        sweep->progress->unreadable++;
        return run_warn(sweep->run, report->file, "cannot open: permission denied; left out",
                        error);
    }
    if (file->outcome == FILE_GONE) {
        sweep->gone++;
        keyset_take(&sweep->seen, ((FileTask *)task)->key);
        if (!file->new_inode)
            return TRUE;
        add_marker(sweep, name_key, file->old_size);
        keyset_add(&sweep->told, name_key);
    } else if (file->new_inode) {
        keyset_add(&sweep->seen, maildir_name_key(file->name, file->new_inode));
    } else if (keyset_take(&sweep->told, name_key)) {
        return TRUE;
    }

    Progress *progress = sweep->progress;
    progress->done++;
    report->progress = (double)progress->done / (double)MAX(progress->total, progress->done);
    return run_tell(sweep->run, &file->job, error);
}

static void task_free(gpointer data)
{
    FileTask *task = data;

    bs2mime_report_unref(task->file.job.report);
    g_free(task->file.name);
    g_free(task);
}

/* 0 if the file is gone. Whole seconds, as file systems differ in what more they keep. */
static guint64 copy_key(const Folder *folder, Subdir subdir, const char *name)
{
    struct stat status;

    if (fstatat(folder->subdirs[subdir], name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return 0;
    return maildir_name_key(name, (guint64)status.st_mtime + 1);
}

static gboolean start(Sweep *sweep, guint64 key, const char *name, GError **error)
{
    guint64 copy = sweep->copied.used > 0 ? copy_key(sweep->from, sweep->subdir, name) : 0;

    if (keyset_has(&sweep->seen, key))
        return TRUE;
    sweep->started++;
    if (sweep->copied.used > 0 && !copy)
        return TRUE;
    keyset_add(&sweep->seen, key);

    /* The target has a message under this name: from an earlier run, if the time is the same. */
    gboolean is_there = copy && keyset_take(&sweep->copied, maildir_name_key(name, 0));
    sweep->progress->done += is_there != FALSE;
    if (is_there && keyset_take(&sweep->copied, copy))
        return TRUE;

    g_autofree char *path =
        g_build_filename(sweep->from->path, subdir_names[sweep->subdir], name, NULL);
    if (is_there)
        return run_warn(sweep->run, path,
                        "the target has a message of this name with another time; not copied",
                        error);

    FileTask *task = g_new(FileTask, 1);
    *task = (FileTask){{.weight = FILE_WEIGHT},
                       {.from = sweep->from,
                        .to = sweep->to,
                        .subdir = sweep->subdir,
                        .name = g_strdup(name),
                        .job = run_new_job(sweep->run, path)},
                       key};
    find_marker(sweep, &task->file);
    return pipeline_push(sweep->pipeline, &task->task, error);
}

static gboolean note_entry(const struct dirent *entry, gpointer context, GError **error)
{
    Sweep *sweep = context;
    guint64 key = maildir_name_key(entry->d_name, entry->d_ino);

    if (sweep->only_marked) {
        MaildirFile file = {
            .from = sweep->from, .subdir = sweep->subdir, .name = (char *)entry->d_name};

        find_marker(sweep, &file);
        if (!file.is_marked)
            return TRUE;
    }
    return entry->d_name[0] == '.' || keyset_has(&sweep->seen, key) ||
           (sink_write(source_sink(sweep->listing), &key, sizeof key, error) &&
            sink_write(source_sink(sweep->listing), entry->d_name, strlen(entry->d_name) + 1,
                       error));
}

/* The names are spooled first, since the work changes the directory. */
static gboolean sweep_subdir(Sweep *sweep, GError **error)
{
    g_autoptr(Source) listing = sweep->listing = source_new_spool();
    if (!folder_list(sweep->from, sweep->from->subdirs[sweep->subdir], note_entry, sweep, error))
        return FALSE;

    g_auto(Window) window = window_on(source_span(listing));
    for (gint64 offset = 0; offset < window.span.end;) {
        guint64 key;
        gsize size;
        const char *record =
            (const char *)window_at(&window, offset, sizeof key + sizeof(struct dirent) * 4, &size);

        if (!window_check(&window, error) || !interrupt_check(error))
            return FALSE;
        memcpy(&key, record, sizeof key);
        if (!start(sweep, key, record + sizeof key, error))
            return FALSE;
        offset += (gint64)(sizeof key + strlen(record + sizeof key) + 1);
    }
    return pipeline_drain(sweep->pipeline, error);
}

static gboolean note_copy(const struct dirent *entry, gpointer context,
                          GError **error G_GNUC_UNUSED)
{
    Sweep *sweep = context;
    guint64 key = copy_key(sweep->to, sweep->subdir, entry->d_name);

    if (key) {
        keyset_add(&sweep->copied, key);
        keyset_add(&sweep->copied, maildir_name_key(entry->d_name, 0));
    }
    return TRUE;
}

static gboolean note_marker(const struct dirent *entry, gpointer context,
                            GError **error G_GNUC_UNUSED)
{
    Sweep *sweep = context;
    struct stat status;

    if (g_str_has_prefix(entry->d_name, MAILDIR_TEMPORARY) &&
        fstatat(sweep->from->subdirs[SUBDIR_TMP], entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0)
        add_marker(sweep, g_ascii_strtoull(entry->d_name + strlen(MAILDIR_TEMPORARY), NULL, 16),
                   status.st_size);
    return TRUE;
}

static gboolean remove_leftover(const struct dirent *entry, gpointer context,
                                GError **error G_GNUC_UNUSED)
{
    if (g_str_has_prefix(entry->d_name, MAILDIR_TEMPORARY))
        unlinkat(((Sweep *)context)->to->subdirs[SUBDIR_TMP], entry->d_name, 0);
    return TRUE;
}

static gboolean look_back(Sweep *sweep, GError **error)
{
    const Folder *to = sweep->to;

    for (sweep->subdir = SUBDIR_NEW; to && to != sweep->from && sweep->subdir < SUBDIR_TMP;
         sweep->subdir++)
        if (!folder_list(to, to->subdirs[sweep->subdir], note_copy, sweep, error))
            return FALSE;
    return folder_list(sweep->from, sweep->from->subdirs[SUBDIR_TMP], note_marker, sweep, error);
}

static gboolean sweep_until_quiet(Sweep *sweep, GError **error)
{
    for (int round = 0, quiet = 0; quiet < QUIET_ROUNDS; round++) {
        sweep->started = sweep->gone = 0;
        for (sweep->subdir = SUBDIR_NEW; sweep->subdir < SUBDIR_TMP; sweep->subdir++)
            if (!sweep_subdir(sweep, error))
                return FALSE;
        quiet = sweep->started > 0 ? 0 : quiet + 1;

        /* New mail may come for ever; only a file that eludes us is a failure. */
        if (round >= ROUNDS_MAX)
            return sweep->gone == 0 ||
                   fail(error, BS2MIME_ERROR_IO, "%s: files keep being renamed; run again later",
                        sweep->from->path);
    }
    return TRUE;
}

static gboolean close_folder(Sweep *sweep, GError **error)
{
    const Folder *to = sweep->to;

    for (int i = SUBDIR_NEW; i < SUBDIR_TMP; i++)
        if (to->subdirs[i] >= 0 && !fd_sync(to->subdirs[i], to->path, error))
            return FALSE;
    return folder_list(to, to->subdirs[SUBDIR_TMP], remove_leftover, sweep, error);
}

/* A file that a client renamed just as it was replaced still needs its new name. After an
 * interrupt, nobody expects to have to run again for that. */
static void finish_marked(Sweep *sweep)
{
    Interrupts watched = interrupt_watch(0);

    sweep->only_marked = TRUE;
    keyset_clear(&sweep->seen);
    if (sweep_until_quiet(sweep, NULL))
        close_folder(sweep, NULL);
    interrupt_watch(watched);
}

gboolean sweep_folder(Run *run, const Folder *from, const Folder *to, Progress *progress,
                      GError **error)
{
    static const TaskKind kind = {work, finish, task_free};
    Sweep sweep = {.run = run, .from = from, .to = to, .progress = progress};

    sweep.pipeline = pipeline_new(&kind, &sweep, run->options->jobs);

    gboolean is_done = look_back(&sweep, error) && sweep_until_quiet(&sweep, error) &&
                       (!to || close_folder(&sweep, error));

    /* Files that the workers have replaced meanwhile belong in the report. */
    while (!pipeline_drain(sweep.pipeline, NULL))
        continue;
    if (!is_done && sweep.told.used > 0 && !interrupt_check(NULL))
        finish_marked(&sweep);
    pipeline_free(sweep.pipeline);
    keyset_clear(&sweep.seen);
    keyset_clear(&sweep.copied);
    keyset_clear(&sweep.marked);
    keyset_clear(&sweep.told);
    return is_done;
}
