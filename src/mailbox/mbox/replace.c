#include "mailbox/mbox/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "io/error.h"
#include "io/newfile.h"
#include "mailbox/mbox/late-delivery.h"

#define PATIENCE (3 * G_TIME_SPAN_SECOND)
#define PAUSE    (10 * G_TIME_SPAN_MILLISECOND)
#define ROUNDS   4

#define DETOUR_SUFFIX "new"

typedef enum { WRITERS_NONE, WRITERS_SOME, WRITERS_UNKNOWN } Writers;

const char *const mbox_side_suffixes[] = {OLD_FILE_SUFFIX, DETOUR_SUFFIX, JOURNAL_SUFFIX,
                                          GUARD_SUFFIX, NULL};

/* The name of the first that exists, of the first `count`; NULL for none. */
static char *find_side_file(const Path *place, gsize count)
{
    for (gsize i = 0; i < count && mbox_side_suffixes[i]; i++) {
        g_autofree char *name = path_side_name(place, mbox_side_suffixes[i]);

        if (faccessat(place->directory, name, F_OK, AT_SYMLINK_NOFOLLOW) == 0)
            return g_steal_pointer(&name);
    }
    return NULL;
}

gboolean mbox_has_side_files(const Path *place)
{
    g_autofree char *name = find_side_file(place, G_MAXSIZE);

    return name != NULL;
}

gboolean mbox_check_side_files(const Lock *lock, GError **error)
{
    g_autofree char *name = find_side_file(lock->place, 2);
    JournalEntry entry;

    /* A run that fails before it has written the journal removes its files; a killed one cannot. */
    return journal_find(lock->place, 0, &entry, error) &&
           (!name || entry.offset >= 0 || lock->follows_kill ||
            fail(error, BS2MIME_ERROR_IO, PROBLEM_IN_THE_WAY, lock->place->shown, name));
}

/* Without an exchange in one step, the mailbox has two names for a moment. We hold its locks, and
 * the name that the last rename replaces has just been linked to another. */
static int exchange(const Path *place, const char *side)
{
    int directory = place->directory;
    g_autofree char *detour = path_side_name(place, DETOUR_SUFFIX);

    if (fd_exchange(directory, side, directory, place->name) == 0)
        return 0;
    if (errno != ENOTSUP || fd_rename_new(directory, side, directory, detour) != 0 ||
        linkat(directory, place->name, directory, side, 0) != 0)
        return -1;
    return renameat(directory, detour, directory, place->name);
}

gboolean mbox_replace(Lock *lock, gint64 size, gboolean *is_replaced, GError **error)
{
    const Path *place = lock->place;
    g_autofree char *side = path_side_name(place, OLD_FILE_SUFFIX);
    struct stat status;

    if (fstat(lock->mailbox, &status) != 0)
        return fail_errno(error, place->shown, "read");
    if (status.st_size < size || !fd_is_named(lock->mailbox, place->directory, place->name))
        return fail(error, BS2MIME_ERROR_IO, "%s: was changed by a program that ignores its locks",
                    place->shown);
    if (!journal_add(place, (JournalEntry){status.st_ino, size, -1, -1}, error))
        return FALSE;
    if (exchange(place, side) != 0)
        return fail_errno(error, place->shown, "put the new file in its place");
    *is_replaced = TRUE;
    return fd_sync(place->directory, place->shown, error);
}

/* Linux grants a read lease only on a file that nobody has open for writing. */
static Writers find_writers(int fd)
{
#ifdef F_SETLEASE
    /* If the lease is broken in its instant, the signal must be one that does no harm. */
    fcntl(fd, F_SETSIG, SIGURG);
    if (fcntl(fd, F_SETLEASE, F_RDLCK) == 0) {
        fcntl(fd, F_SETLEASE, F_UNLCK);
        return WRITERS_NONE;
    }
    if (errno == EAGAIN)
        return WRITERS_SOME;
#endif
    return WRITERS_UNKNOWN;
}

static Writers wait_for_writers(int fd)
{
    gint64 since = g_get_monotonic_time();
    Writers writers;

    do
        g_usleep(PAUSE);
    while ((writers = find_writers(fd)) != WRITERS_NONE &&
           g_get_monotonic_time() - since < PATIENCE);
    return writers;
}

/* For a writer that keeps the old file open, that file becomes the mailbox again. It gets its size
 * first, so that what is appended to it meanwhile is never overwritten. */
static gboolean restore_old_file(OldFile *old, GError **error)
{
    const Path *place = old->lock->place;
    gint64 size = fd_size(old->lock->mailbox);
    gboolean is_replaced = FALSE;

    if (!journal_add(place, (JournalEntry){old->entry.inode, old->entry.offset, -1, size}, error))
        return FALSE;
    /* The mailbox has all the mail of this file by now. */
    if (ftruncate(old->fd, size) != 0)
        return fail_errno(error, place->shown, "write");
    return fd_sync(old->fd, place->shown, error) &&
           journal_add(place, (JournalEntry){old->entry.inode, size, -1, -1}, error) &&
           late_delivery_copy(old->lock->mailbox, 0, size, old->fd, 0, place->shown, error) &&
           mbox_replace(old->lock, size, &is_replaced, error);
}

/* What cannot be merged gets a name that people see, and no longer stands in the way. */
static gboolean set_aside(const OldFile *old, const char *reason, GError **error)
{
    const Path *place = old->lock->place;
    g_autofree char *name =
        g_strdup_printf("%.200s.old-%" G_GUINT64_FORMAT, place->name, old->entry.inode);

    /* The journal names this file as ours, and the rename replaces nothing. */
    if (fd_rename_new(place->directory, old->name, place->directory, name) != 0)
        return fail_errno(error, place->shown, "rename the file that it replaced");
    journal_remove(place);
    return fail(error, BS2MIME_ERROR_IO,
                "%s: %s; it is kept as %s, and may hold mail that the mailbox lacks", place->shown,
                reason, name);
}

/* Sets *is_merged unless the side name has to be looked at again. */
static gboolean merge_old_file(OldFile *old, const struct stat *status, gint64 *moved,
                               gboolean *is_merged, GError **error)
{
    const Path *place = old->lock->place;
    Writers writers = wait_for_writers(old->fd);

    *is_merged = writers != WRITERS_SOME;
    if (writers == WRITERS_NONE && fd_size(old->fd) == old->entry.offset)
        return TRUE;

    fd_close(&old->fd);
    old->fd = openat(place->directory, old->name, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
    if (old->fd < 0)
        return fail_errno(error, place->shown, "open the file that it replaced");

    /* A file with other names, such as a backup's, is not ours to overwrite. */
    gboolean is_fine = lock_acquire(old->lock, error) && lock_file(old->fd, place->shown, error) &&
                       (late_delivery_find(old) ||
                        set_aside(old, "another program rewrote the old file", error)) &&
                       late_delivery_append(old, moved, error) &&
                       (*is_merged || status->st_nlink > 1 || restore_old_file(old, error));
    lock_release(old->lock);
    return is_fine;
}

static gboolean check_old_file(OldFile *old, gint64 *moved, gboolean *is_merged, GError **error)
{
    const Path *place = old->lock->place;
    struct stat status, mailbox;
    JournalEntry any, current;

    if (old->fd < 0 || fstat(old->fd, &status) != 0 ||
        fstatat(place->directory, place->name, &mailbox, 0) != 0)
        return fail_errno(error, place->shown, "open the file that it replaced");
    if (!journal_find(place, status.st_ino, &old->entry, error) ||
        !journal_find(place, 0, &any, error) ||
        !journal_find(place, mailbox.st_ino, &current, error))
        return FALSE;

    /* It still is the mailbox, or it never became it. */
    *is_merged = is_same_file(&status, &mailbox) ||
                 (old->entry.offset < 0 && (any.offset < 0 || current.offset >= 0));
    if (*is_merged)
        return TRUE;
    if (old->entry.offset < 0 || status.st_uid != mailbox.st_uid)
        return set_aside(old, "the old file of an unfinished run was copied, or has a new owner",
                         error);
    return merge_old_file(old, &status, moved, is_merged, error);
}

static gboolean merge_all(Lock *lock, gint64 *moved, GError **error)
{
    const Path *place = lock->place;
    g_autofree char *side = path_side_name(place, OLD_FILE_SUFFIX);
    g_autofree char *detour = path_side_name(place, DETOUR_SUFFIX);
    gboolean is_merged = FALSE;

    for (int round = 0; !is_merged; round++) {
        if (round == ROUNDS)
            return fail(error, BS2MIME_ERROR_IO,
                        "%s: another program keeps the old file open as %s; run again later",
                        place->shown, side);

        OldFile old = {lock, side, fd_open_to_read(place->directory, side), {0}};
        struct stat status;

        if (fstatat(place->directory, side, &status, AT_SYMLINK_NOFOLLOW) != 0
                ? errno == ENOENT
                : old.fd < 0 && newfile_is_unfinished(&status))
            break;

        gboolean is_fine = check_old_file(&old, moved, &is_merged, error);
        fd_close(&old.fd);
        if (!is_fine)
            return FALSE;
    }

    /* mbox_check_side_files() has shown them to be ours, and the mailbox has all their mail. */
    unlinkat(place->directory, side, 0);
    unlinkat(place->directory, detour, 0);
    journal_remove(place);
    return TRUE;
}

gboolean mbox_finish_replacing(Lock *lock, gint64 *moved, GError **error)
{
    /* To stop here would strand delivered mail under a hidden name. Every wait is bounded. */
    Watch watched = interrupt_watch((Watch){0});
    gboolean is_merged = merge_all(lock, moved, error);

    interrupt_watch(watched);
    return is_merged;
}
