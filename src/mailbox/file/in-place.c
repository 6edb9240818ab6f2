#include "mailbox/file/in-place.h"

#include <fcntl.h>

#include "io/error.h"
#include "io/newfile.h"
#include "mailbox/file/file.h"
#include "mailbox/maildir/folder.h"
#include "mailbox/mbox/journal.h"
#include "mailbox/mbox/replace.h"
#include "mailbox/run/index.h"

/* Keeps the lock fresh for as long as the input is converted. */
typedef struct {
    Sink sink;
    Lock *lock;
    Sink *out;
} Locked;

static gboolean locked_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Locked *self = (Locked *)sink;

    lock_refresh(self->lock);
    return sink_write(self->out, data, size, error);
}

static gboolean pass(Run *run, gconstpointer original, Sink *sink, GError **error)
{
    const Original *file = original;
    g_autoptr(Source) source = source_new_fd(file->fd, file->status.st_size, run->name);
    g_autoptr(Input) input = input_new_span(source_span(source));

    return file_convert(run, input, sink, error);
}

static gboolean replace(Run *run, Lock *lock, Original *original, gboolean *is_replaced,
                        GError **error)
{
    g_autofree char *side = path_side_name(lock->place, OLD_FILE_SUFFIX);
    struct stat *status = &original->status;

    if (fstat(original->fd = lock->mailbox, status) != 0)
        return fail_errno(error, run->name, "read");

    g_autoptr(NewFile) file =
        newfile_create(lock->place->directory, side, original, run->name, error);
    if (!file ||
        !pass(run, original, &(Locked){{locked_write, FALSE}, lock, &file->sink}.sink, error))
        return FALSE;
    if (!run->is_changed)
        return TRUE;

    gboolean is_done = lock_file(file->fd, run->name, error) && newfile_finish(file, error) &&
                       mbox_replace(lock, status->st_size, is_replaced, error);
    file->is_named &= !*is_replaced;
    return is_done;
}

gboolean in_place_check(const Path *place, GError **error)
{
    return !folder_is_parent_of(place->directory, place->shown) ||
           fail(error, BS2MIME_ERROR_OPTION,
                "%s: is part of a Maildir; convert the Maildir, so that its owner sees the change",
                place->shown);
}

/* Without a lock, and so without the right to write. */
static gboolean look_for_change(Run *run, const Path *place, GError **error)
{
    g_auto(Fd) fd = fd_open_to_read(place->directory, place->name);
    Original file = {.fd = fd};

    return fd >= 0 && fstat(fd, &file.status) == 0 ? run_look_for_change(run, pass, &file, error)
                                                   : fail_errno(error, run->name, "open");
}

/* Whether a killed run got as far as the exchange, and so owes its warnings. */
static gboolean has_journal(const Path *place)
{
    JournalEntry entry;

    return journal_find(place, 0, &entry, NULL) && entry.offset >= 0;
}

/* They are about what is done, so an interrupt must not swallow them. */
static gboolean warn(const Run *run, const Original *original, gboolean is_replaced,
                     gboolean has_late_mail, GError **error)
{
    Watch watched = interrupt_watch((Watch){0});
    gboolean is_told =
        (!is_replaced ||
         (index_warn(run, error) && run_warn_of_links(run, run->name, original, error))) &&
        (!has_late_mail || run_warn(run, run->name, "late-mail",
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
    if (!mbox_has_side_files(&place)) {
        if (!look_for_change(run, &place, error))
            return FALSE;
        if (!run->will_change)
            return TRUE;
    }

    Original original = {.is_replaced = TRUE, .gives_name = TRUE};
    gboolean was_replaced = has_journal(&place), is_replaced = FALSE;
    gboolean is_done = lock_open(&lock, &place, error) && mbox_check_side_files(&lock, error) &&
                       mbox_finish_replacing(&lock, &earlier, error);
    if (is_done) {
        is_done = lock_acquire(&lock, error) && replace(run, &lock, &original, &is_replaced, error);
        lock_release(&lock);
        is_done &= mbox_finish_replacing(&lock, &late, is_done ? error : NULL);
    }
    lock_close(&lock);
    return warn(run, &original, was_replaced || is_replaced, late > 0, is_done ? error : NULL) &&
           is_done;
}

gboolean in_place_finish(Run *run, const Path *place, GError **error)
{
    gint64 moved = 0;
    Lock lock;
    gboolean is_done = lock_open(&lock, place, error) && mbox_check_side_files(&lock, error) &&
                       mbox_finish_replacing(&lock, &moved, error);

    lock_close(&lock);
    return is_done && warn(run, NULL, FALSE, moved > 0, error);
}
