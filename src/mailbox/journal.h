/* Notes beside an mbox on how much of a replaced file is accounted for, so that a later run can
 * finish what a killed one began. Each line is "INODE OFFSET POSITION RESIZE .". */
#ifndef MAILBOX_JOURNAL_H
#define MAILBOX_JOURNAL_H

#include "io/place.h"

typedef struct {
    guint64 inode;
    gint64 offset;   /* the file's bytes before this are in the mailbox */
    gint64 position; /* where in the mailbox the rest was being appended; -1 if it was not */
    gint64 resize;   /* the size that the file was about to get, which then is the offset; or -1 */
} Entry;

/* The entry is on disk when this returns. */
gboolean journal_add(const Place *place, Entry entry, GError **error);

/* Finds the last entry for the inode, or for any if that is 0. The offset is -1 if there is none.
 */
gboolean journal_find(const Place *place, guint64 inode, Entry *entry, GError **error);

void journal_remove(const Place *place);

#endif
