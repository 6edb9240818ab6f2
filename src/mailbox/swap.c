#include "mailbox/swap.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "io/error.h"
#include "io/window.h"
#include "mailbox/journal.h"

#define PATIENCE (3 * G_TIME_SPAN_SECOND)
#define PAUSE    (10 * G_TIME_SPAN_MILLISECOND)
#define ROUNDS   4

typedef enum { WRITERS_NONE, WRITERS_SOME, WRITERS_UNKNOWN } Writers;

typedef struct {
    Lock *lock;
    const char *name, *shown;
    int directory;
    Fd fd;
    Entry entry;
} Old;

/* Without an exchange in one step, the mailbox has two names for a moment. */
static int exchange(const Place *place, const char *side)
{
    int directory = place->directory;
    g_autofree char *detour = place_side_name(place, "new");

    if (fd_exchange(directory, side, directory, place->name) == 0)
        return 0;
    if (errno != ENOTSUP || renameat(directory, side, directory, detour) != 0 ||
        linkat(directory, place->name, directory, side, 0) != 0)
        return -1;
    return renameat(directory, detour, directory, place->name);
}

gboolean swap_in(Lock *lock, gint64 size, gboolean *is_swapped, GError **error)
{
    const Place *place = lock->place;
    g_autofree char *side = place_side_name(place, SWAP_PURPOSE);
    struct stat status;

    if (fstat(lock->mailbox, &status) != 0)
        return fail_errno(error, place->shown, "read");
    if (status.st_size < size || !fd_is_named(lock->mailbox, place->directory, place->name))
        return fail(error, BS2MIME_ERROR_IO, "%s: was changed by a program that ignores its locks",
                    place->shown);
    if (!journal_add(place, (Entry){status.st_ino, size, -1}, error))
        return FALSE;
    if (exchange(place, side) != 0)
        return fail_errno(error, place->shown, "put the new file in its place");
    *is_swapped = TRUE;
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

static gint64 size_of(int fd)
{
    return lseek(fd, 0, SEEK_END);
}

static gboolean copy(int from, gint64 start, gint64 end, int to, gint64 position, const char *shown,
                     GError **error)
{
    g_autoptr(Source) source = source_new_fd(from, end, shown);
    g_autofree Output *output = g_new(Output, 1);

    output_init_fd(output, to, shown);
    if (lseek(to, position, SEEK_SET) < 0)
        return fail_errno(error, shown, "write");
    return span_copy((Span){source, start, end}, &output->sink, error) &&
           output_flush(output, error) && fd_sync(to, shown, error);
}

/* How much of the late mail a killed run had appended, in a form that can be built on. */
static gint64 count_appended(const Old *old, gint64 old_size, gint64 mailbox_size)
{
    g_autoptr(Source) late = source_new_fd(old->fd, old_size, old->shown);
    g_autoptr(Source) mailbox = source_new_fd(old->lock->mailbox, mailbox_size, old->shown);
    g_auto(Window) a = window_on(source_span(late));
    g_auto(Window) b = window_on(source_span(mailbox));
    gint64 offset = old->entry.offset, position = old->entry.position, count = 0;

    while (window_byte(&a, offset + count) >= 0 &&
           window_byte(&a, offset + count) == window_byte(&b, position + count))
        count++;
    return offset + count == old_size || position + count == mailbox_size ? count : 0;
}

/* The line ends that must precede a new message. */
static const char *missing_line_ends(int mailbox, gint64 size)
{
    char last = '\n';

    return size > 0 && pread(mailbox, &last, 1, size - 1) == 1 && last != '\n' ? "\n\n" : "";
}

static gboolean append_late_mail(Old *old, gint64 *moved, GError **error)
{
    int mailbox = old->lock->mailbox;
    gint64 end = size_of(old->fd), size = size_of(mailbox);
    Entry *entry = &old->entry;
    gint64 done = entry->position >= 0 ? count_appended(old, end, size) : 0;

    if (end <= entry->offset + done && entry->position < 0)
        return TRUE;

    const char *gap = done > 0 ? "" : missing_line_ends(mailbox, size);
    if (done == 0)
        entry->position = size + (gint64)strlen(gap);
    if (!journal_add(old->lock->place, *entry, error) ||
        !fd_write(mailbox, gap, strlen(gap), old->shown, error) ||
        !copy(old->fd, entry->offset + done, end, mailbox, entry->position + done, old->shown,
              error)) {
        /* Half a message must not stay in the way of the next delivery. */
        if (ftruncate(mailbox, size) != 0)
            g_prefix_error(error, "the end of the mailbox needs repair: ");
        return FALSE;
    }
    *moved += end - entry->offset;
    *entry = (Entry){entry->inode, end, -1};
    return journal_add(old->lock->place, *entry, error);
}

/* For a writer that keeps the old file open, that file becomes the mailbox again. It gets its size
 * first, so that what is appended to it meanwhile is never overwritten. */
static gboolean swap_back(Old *old, GError **error)
{
    gint64 size = size_of(old->lock->mailbox);
    Entry entry = {old->entry.inode, size, -1};
    gboolean shrinks = size < old->entry.offset, is_swapped = FALSE;

    if (shrinks && !journal_add(old->lock->place, entry, error))
        return FALSE;
    if (ftruncate(old->fd, size) != 0)
        return fail_errno(error, old->shown, "write");
    return (shrinks || journal_add(old->lock->place, entry, error)) &&
           copy(old->lock->mailbox, 0, size, old->fd, 0, old->shown, error) &&
           swap_in(old->lock, size, &is_swapped, error);
}

/* Sets *is_settled unless the side name has to be looked at again. */
static gboolean settle(Old *old, const struct stat *status, gint64 *moved, gboolean *is_settled,
                       GError **error)
{
    Writers writers = wait_for_writers(old->fd);

    *is_settled = writers != WRITERS_SOME;
    if (writers == WRITERS_NONE && size_of(old->fd) <= old->entry.offset)
        return TRUE;

    fd_close(&old->fd);
    old->fd = openat(old->directory, old->name, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
    if (old->fd < 0)
        return fail_errno(error, old->shown, "open the file that it replaced");

    /* A file with other names, such as a backup's, is not ours to overwrite. */
    gboolean is_fine = lock_acquire(old->lock, error) && lock_file(old->fd, old->shown, error) &&
                       append_late_mail(old, moved, error) &&
                       (*is_settled || status->st_nlink > 1 || swap_back(old, error));
    lock_release(old->lock);
    return is_fine;
}

gboolean swap_settle(Lock *lock, gint64 *moved, GError **error)
{
    const Place *place = lock->place;
    g_autofree char *side = place_side_name(place, SWAP_PURPOSE);
    g_autofree char *detour = place_side_name(place, "new");
    gboolean is_settled = FALSE;

    for (int round = 0; !is_settled; round++) {
        Old old = {lock,
                   side,
                   place->shown,
                   place->directory,
                   openat(place->directory, side, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC),
                   {0}};
        struct stat status, mailbox;
        gboolean is_fine = TRUE;

        if (old.fd < 0 && errno == ENOENT)
            break;
        if (old.fd < 0 || fstat(old.fd, &status) != 0 ||
            fstatat(place->directory, place->name, &mailbox, 0) != 0)
            is_fine = fail_errno(error, place->shown, "open the file that it replaced");
        else if (round == ROUNDS)
            is_fine = fail(error, BS2MIME_ERROR_IO,
                           "%s: another program keeps the old file open as %s; run again later",
                           place->shown, side);
        else if (!journal_find(place, status.st_ino, &old.entry, error))
            is_fine = FALSE;
        else if (old.entry.offset < 0 || is_same_file(&status, &mailbox) ||
                 status.st_uid != mailbox.st_uid)
            is_settled = TRUE; /* it never was the mailbox, or still is */
        else
            is_fine = settle(&old, &status, moved, &is_settled, error);
        fd_close(&old.fd);
        if (!is_fine)
            return FALSE;
    }
    unlinkat(place->directory, side, 0);
    unlinkat(place->directory, detour, 0);
    journal_remove(place);
    return TRUE;
}
