#include "mailbox/inplace.h"

#include <fcntl.h>

#include "io/error.h"
#include "io/newfile.h"
#include "io/window.h"
#include "mailbox/journal.h"
#include "mailbox/mbox-index.h"
#include "mailbox/swap.h"

/* Writes nothing until something changes, and then catches up from the original. */
typedef struct {
    Sink sink;
    const Run *run;
    Lock *lock;
    Span unwritten;
    NewFile *file;
} Replacement;

static gboolean begin(Replacement *self, GError **error)
{
    const Place *place = self->lock->place;
    g_autofree char *side = place_side_name(place, SWAP_PURPOSE);

    self->file = newfile_create(place->directory, side, 0600, place->shown, error);
    return self->file && newfile_imitate(self->file, self->lock->mailbox, TRUE, error) &&
           span_copy(self->unwritten, &self->file->output.sink, error);
}

static gboolean replacement_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Replacement *self = (Replacement *)sink;

    lock_refresh(self->lock);
    if (!self->run->is_changed) {
        self->unwritten.end += (gint64)size;
        return TRUE;
    }
    return (self->file || begin(self, error)) &&
           sink_write(&self->file->output.sink, data, size, error);
}

static gboolean replace(Run *run, Lock *lock, gboolean *is_swapped, GError **error)
{
    struct stat status;

    if (fstat(lock->mailbox, &status) != 0)
        return fail_errno(error, run->name, "read");

    g_autoptr(Source) source = source_new_fd(lock->mailbox, status.st_size, run->name);
    g_autoptr(Input) input = input_new_span(source_span(source));
    Replacement replacement = {{replacement_write, FALSE}, run, lock, {source, 0, 0}, NULL};
    gboolean is_converted = run_convert(run, input, &replacement.sink, error);
    g_autoptr(NewFile) file = replacement.file;

    if (!is_converted || !file)
        return is_converted;

    /* Mail programs see new mail in a file that was modified after it was read. */
    struct timespec times[2] = {status.st_atim, {0, UTIME_NOW}};
    if (status.st_atime >= status.st_mtime)
        times[0] = times[1];

    gboolean is_done = lock_file(file->fd, run->name, error) &&
                       newfile_finish(file, times, error) &&
                       swap_in(lock, status.st_size, is_swapped, error);
    file->is_named &= !*is_swapped;
    return is_done;
}

static gboolean has_directory(const Place *place, const char *path)
{
    struct stat status;

    return fstatat(place->directory, path, &status, 0) == 0 && S_ISDIR(status.st_mode);
}

/* Any directory may be called "new", so that alone is no sign. */
static gboolean is_maildir_file(const Place *place)
{
    return fd_is_named(place->directory, place->directory, "../cur") ||
           (fd_is_named(place->directory, place->directory, "../new") &&
            (has_directory(place, "../cur") || strstr(place->name, ",S=") ||
             strstr(place->name, ",W=")));
}

/* Whether a killed run got as far as the exchange, and so owes its warnings. */
static gboolean has_journal(const Place *place)
{
    Entry entry;

    return journal_find(place, 0, &entry, NULL) && entry.offset >= 0;
}

/* They are about what is done, so an interrupt must not swallow them. */
static gboolean warn(const Run *run, gboolean is_replaced, gboolean has_late_mail, GError **error)
{
    Interrupts watched = interrupt_watch(0);
    gboolean is_told =
        (!is_replaced || mbox_index_warn(run, error)) &&
        (!has_late_mail || run_warn(run, run->name,
                                    "mail that was delivered meanwhile is appended as it came; run "
                                    "again to convert it",
                                    error));

    interrupt_watch(watched);
    return is_told;
}

gboolean inplace_convert(Run *run, GError **error)
{
    g_auto(Interrupts) deferred G_GNUC_UNUSED = interrupt_defer();
    g_auto(Place) place = PLACE_INIT;
    gint64 earlier = 0, late = 0;
    Lock lock;

    if (!place_open(&place, run->name, error))
        return FALSE;
    if (is_maildir_file(&place))
        return fail(error, BS2MIME_ERROR_OPTION,
                    "%s: is part of a Maildir; name that, so that changed files get new names",
                    run->name);

    gboolean was_swapped = has_journal(&place), is_swapped = FALSE;
    gboolean is_done = lock_open(&lock, &place, error) && swap_settle(&lock, &earlier, error);
    if (is_done) {
        is_done = lock_acquire(&lock, error) && replace(run, &lock, &is_swapped, error);
        lock_release(&lock);
        is_done &= swap_settle(&lock, &late, is_done ? error : NULL);
    }
    lock_close(&lock);
    return warn(run, was_swapped || is_swapped, late > 0, is_done ? error : NULL) && is_done;
}
