#include "mailbox/in-place.h"

#include <fcntl.h>

#include "io/error.h"
#include "io/newfile.h"
#include "io/window.h"
#include "mailbox/file.h"
#include "mailbox/mbox/index.h"
#include "mailbox/mbox/journal.h"
#include "mailbox/mbox/replace.h"

/* The new file, which is made at the first write. */
typedef struct {
    Sink sink;
    Lock *lock;
    NewFile *file;
} Replacement;

/* Keeps the lock fresh for as long as the input is converted. */
typedef struct {
    Sink sink;
    Lock *lock;
    LazySink lazy;
} Locked;

static gboolean replacement_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Replacement *self = (Replacement *)sink;
    const Path *place = self->lock->place;
    g_autofree char *side = self->file ? NULL : path_side_name(place, OLD_FILE_SUFFIX);

    if (!self->file &&
        !((self->file = newfile_create(place->directory, side, 0600, place->shown, error)) &&
          newfile_imitate(self->file, self->lock->mailbox, TRUE, error)))
        return FALSE;
    return sink_write(&self->file->output->sink, data, size, error);
}

static gboolean locked_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Locked *self = (Locked *)sink;

    lock_refresh(self->lock);
    return sink_write(&self->lazy.sink, data, size, error);
}

static gboolean replace(Run *run, Lock *lock, gboolean *is_replaced, GError **error)
{
    struct stat status;

    if (fstat(lock->mailbox, &status) != 0)
        return fail_errno(error, run->name, "read");

    g_autoptr(Source) source = source_new_fd(lock->mailbox, status.st_size, run->name);
    g_autoptr(Input) input = input_new_span(source_span(source));
    Replacement replacement = {{replacement_write, FALSE}, lock, NULL};
    Locked locked = {{locked_write, FALSE}, lock, lazy_sink_to(&replacement.sink, run, source)};
    gboolean is_converted = file_convert(run, input, &locked.sink, error);
    g_autoptr(NewFile) file = replacement.file;

    if (!is_converted || !file)
        return is_converted;

    /* Mail programs see new mail in a file that was modified after it was read. */
    struct timespec times[2] = {status.st_atim, {0, UTIME_NOW}};
    if (status.st_atime >= status.st_mtime)
        times[0] = times[1];

    gboolean is_done = lock_file(file->fd, run->name, error) &&
                       newfile_finish(file, times, error) &&
                       mbox_replace(lock, status.st_size, is_replaced, error);
    file->is_named &= !*is_replaced;
    return is_done;
}

static gboolean has_directory(const Path *place, const char *path)
{
    struct stat status;

    return fstatat(place->directory, path, &status, 0) == 0 && S_ISDIR(status.st_mode);
}

/* Any directory may be called "new", so that alone is no sign. */
static gboolean is_maildir_file(const Path *place)
{
    return fd_is_named(place->directory, place->directory, "../cur") ||
           (fd_is_named(place->directory, place->directory, "../new") &&
            (has_directory(place, "../cur") || strstr(place->name, ",S=") ||
             strstr(place->name, ",W=")));
}

gboolean in_place_check(const Path *place, GError **error)
{
    return !is_maildir_file(place) || fail(error, BS2MIME_ERROR_OPTION,
                                           "%s: is part of a Maildir; convert the Maildir, since a "
                                           "changed file needs a new name",
                                           place->shown);
}

/* Whether a killed run got as far as the exchange, and so owes its warnings. */
static gboolean has_journal(const Path *place)
{
    JournalEntry entry;

    return journal_find(place, 0, &entry, NULL) && entry.offset >= 0;
}

/* They are about what is done, so an interrupt must not swallow them. */
static gboolean warn(const Run *run, gboolean is_replaced, gboolean has_late_mail, GError **error)
{
    Interrupts watched = interrupt_watch(0);
    gboolean is_told =
        (!is_replaced || mbox_index_warn(run, error)) &&
        (!has_late_mail || run_warn(run, run->name,
                                    "mail was delivered meanwhile, and is appended unconverted; "
                                    "run the command again to convert it",
                                    error));

    interrupt_watch(watched);
    return is_told;
}

gboolean in_place_convert(Run *run, GError **error)
{
    g_auto(Interrupts) deferred G_GNUC_UNUSED = interrupt_defer();
    g_auto(Path) place = PATH_INIT;
    gint64 earlier = 0, late = 0;
    Lock lock;

    if (!path_open(&place, run->name, error) || !in_place_check(&place, error))
        return FALSE;

    gboolean was_replaced = has_journal(&place), is_replaced = FALSE;
    gboolean is_done =
        lock_open(&lock, &place, error) && mbox_finish_replacing(&lock, &earlier, error);
    if (is_done) {
        is_done = lock_acquire(&lock, error) && replace(run, &lock, &is_replaced, error);
        lock_release(&lock);
        is_done &= mbox_finish_replacing(&lock, &late, is_done ? error : NULL);
    }
    lock_close(&lock);
    return warn(run, was_replaced || is_replaced, late > 0, is_done ? error : NULL) && is_done;
}
