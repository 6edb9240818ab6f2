#include "mailbox/maildir/scan.h"

#include <fcntl.h>
#include <unistd.h>

#include "io/error.h"
#include "io/window.h"
#include "mailbox/maildir/filename.h"
#include "mailbox/maildir/message-file.h"
#include "mailbox/maildir/seen-set.h"

#define ROUNDS_MAX   100
#define QUIET_ROUNDS 2 /* a listing can miss a file that is renamed while it is made */

typedef struct {
    Run *run;
    const Folder *from, *to;
    Progress *progress;
    Batches *batches;
    Keywords *keywords;
    Subdir subdir;
    SeenSet seen;   /* by name and inode */
    SeenSet copied; /* what `to` had before: by name, and by name and time */
    SeenSet marked; /* by name alone, and by name and the marker's size */
    SeenSet told;   /* by name: replaced and reported, but to be seen again for its name */
    Source *listing;
    guint64 started, gone;
    gboolean only_marked;
} Scan;

static void prepare(Item *item, gpointer context G_GNUC_UNUSED)
{
    maildir_file_prepare((MaildirFile *)item, &item->problem);
}

/* -1 if the file is not there. */
static gint64 size_in(const Folder *folder, Subdir subdir, const char *name)
{
    struct stat status;

    return fstatat(folder->subdirs[subdir], name, &status, AT_SYMLINK_NOFOLLOW) == 0
               ? status.st_size
               : -1;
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

    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (!seen_set_has(&scan->marked, keys[i]))
            continue;
        file->is_marked = TRUE;
        file->has_markers_size |= seen_set_has(
            &scan->marked, sized_key(keys[i], size_in(file->from, file->subdir, file->name)));
    }
}

static gboolean note_outcome(Scan *scan, MaildirFile *file, GError **error)
{
    Bs2mimeReport *report = file->job.report;
    guint64 name_key = maildir_name_key(file->name, 0);

    if (file->outcome == FILE_IRREGULAR)
        return run_warn(scan->run, report->file, "irregular", "not a regular file; skipped", error);
    if (file->outcome == FILE_LONG_NAME)
        return run_warn(scan->run, report->file, "long-name",
                        "its new name would be too long; skipped (shorten it)", error);
    if (file->outcome == FILE_FORBIDDEN) {
        scan->progress->unreadable++;
        return run_warn(scan->run, report->file, "failed",
                        "cannot open: permission denied; skipped", error);
    }
    if (file->outcome == FILE_GONE) {
        scan->gone++;
        seen_set_take(&scan->seen, file->key);
        if (!file->new_inode)
            return TRUE;
        add_marker(scan, name_key, file->original.status.st_size);
        seen_set_add(&scan->told, name_key);
    } else if (file->new_inode) {
        seen_set_add(&scan->seen, maildir_name_key(file->name, file->new_inode));
    } else if (seen_set_take(&scan->told, name_key)) {
        return TRUE;
    }

    Progress *progress = scan->progress;
    progress->done++;
    report->progress = (double)progress->done / (double)MAX(progress->total, progress->done);
    if (scan->to)
        report->output = g_build_filename(
            scan->to->path, subdir_names[file->subdir],
            file->new_name && file->outcome == FILE_DONE ? file->new_name : file->name, NULL);
    if (scan->run->whole)
        scan->run->whole->done++;
    return run_report(scan->run, &file->job, error) &&
           run_warn_of_links(scan->run, report->file, &file->original, error);
}

static gboolean finish(Item *item, gpointer context, GError **error)
{
    MaildirFile *file = (MaildirFile *)item;

    if (!item->problem && maildir_file_commit(file, &item->problem))
        return note_outcome(context, file, error);
    if (file->new_inode)
        note_outcome(context, file, NULL);
    g_propagate_error(error, g_steal_pointer(&item->problem));
    return FALSE;
}

static void clear(Item *item)
{
    MaildirFile *file = (MaildirFile *)item;

    bs2mime_report_unref(file->job.report);
    g_free(file->name);
    g_free(file->new_name);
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
    if (is_there && seen_set_take(&scan->copied, copy)) {
        /* What that run has changed outdates Thunderbird's index too. */
        scan->run->is_changed |=
            scan->from->kind == FOLDER_THUNDERBIRD &&
            size_in(scan->from, scan->subdir, name) != size_in(scan->to, scan->subdir, name);
        if (scan->run->whole)
            scan->run->whole->skipped++, scan->run->whole->done++;
        return TRUE;
    }

    g_autofree char *path =
        g_build_filename(scan->from->path, subdir_names[scan->subdir], name, NULL);
    if (is_there)
        return run_warn(
            scan->run, path, "name-taken",
            "the target has a message of this name with another time of modification; not copied",
            error);

    MaildirFile *file = g_new(MaildirFile, 1);

    *file = (MaildirFile){ITEM_INIT,
                          scan->from,
                          scan->to,
                          scan->subdir,
                          g_strdup(name),
                          key,
                          .job = run_new_job(scan->run, path),
                          .keywords = scan->keywords};
    find_marker(scan, file);
    return batches_add(scan->batches, &file->item,
                       scan->to || scan->run->options->exports
                           ? MAX(size_in(scan->from, scan->subdir, name), 0)
                           : 0,
                       error);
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

        if (!window_check(&window, error) || !interrupt_check(error))
            return FALSE;
        memcpy(&key, record, sizeof key);
        if (!start(scan, key, record + sizeof key, error))
            return FALSE;
        offset += (gint64)(sizeof key + strlen(record + sizeof key) + 1);
    }
    return batches_drain(scan->batches, error);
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

    if (maildir_name_is_temporary(entry->d_name) &&
        fstatat(scan->from->subdirs[SUBDIR_TMP], entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0)
        add_marker(scan, g_ascii_strtoull(entry->d_name + strlen(MAILDIR_TEMPORARY), NULL, 16),
                   status.st_size);
    return TRUE;
}

static gboolean remove_leftover(const struct dirent *entry, gpointer context,
                                GError **error G_GNUC_UNUSED)
{
    /* The name shows it to be ours, and by now every marked message has its new name. */
    if (maildir_name_is_temporary(entry->d_name))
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

static gboolean scan_rounds(Scan *scan, GError **error)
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

static gboolean scan_until_quiet(Scan *scan, GError **error)
{
    static const ItemKind kind = {prepare, finish, clear};

    scan->batches = batches_new(&kind, scan, scan->run->options->jobs, scan->to != NULL);

    gboolean is_done = scan_rounds(scan, error);
    g_clear_pointer(&scan->batches, batches_free);
    return is_done;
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
    Watch watched = interrupt_watch((Watch){0});

    scan->only_marked = TRUE;
    seen_set_clear(&scan->seen);
    if (scan_until_quiet(scan, NULL))
        close_folder(scan, NULL);
    interrupt_watch(watched);
}

gboolean maildir_scan(Run *run, const Folder *from, const Folder *to, Progress *progress,
                      GError **error)
{
    g_autoptr(Keywords) keywords = keywords_new(from, to);
    Scan scan = {.run = run, .from = from, .to = to, .progress = progress, .keywords = keywords};
    gboolean is_done = find_leftovers(&scan, error) && scan_until_quiet(&scan, error) &&
                       (!to || close_folder(&scan, error));

    if (!is_done && scan.told.used > 0 && !interrupt_check(NULL))
        finish_marked(&scan);
    seen_set_clear(&scan.seen);
    seen_set_clear(&scan.copied);
    seen_set_clear(&scan.marked);
    seen_set_clear(&scan.told);
    return is_done;
}
