/* Mail that was delivered into an mbox's old file after that had been replaced. */
#pragma once

#include "mailbox/mbox/journal.h"
#include "mailbox/mbox/lock.h"

typedef struct {
    Lock *lock;
    const char *name; /* the old file's side name */
    Fd fd;
    JournalEntry entry;
} OldFile;

/* Makes the entry's offset the start of the late mail. Returns FALSE if the file shows signs of
 * more than appending. */
gboolean late_delivery_find(OldFile *old);

/* Appends it to the mailbox, once, however often it is interrupted. Both files must be locked. */
gboolean late_delivery_append(OldFile *old, gint64 *moved, GError **error);

/* Copies a range of one file to a position in another, and syncs that. */
gboolean late_delivery_copy(int from, gint64 start, gint64 end, int to, gint64 position,
                            const char *shown, GError **error);
