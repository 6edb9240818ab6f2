/* Notes beside an mbox on how much of a replaced file is accounted for, so that a later run can
 * finish what a killed one began. Each line is "INODE OFFSET POSITION RESIZE .". */
#pragma once

#include "io/path.h"

#define JOURNAL_SUFFIX "journal" /* for path_side_name() */

typedef struct {
    guint64 inode;
    gint64 offset;   /* the file's bytes before this are in the mailbox */
    gint64 position; /* where in the mailbox the rest was being appended; -1 if it was not */
    gint64 resize;   /* the size that the file was about to get, which then is the offset; or -1 */
} JournalEntry;

/* The entry is on disk when this returns. */
gboolean journal_add(const Path *place, JournalEntry entry, GError **error);

/* Finds the last entry for the inode, or for any if that is 0. The offset is -1 if there is none.
 * A file with other content than a journal's is an error.
 */
gboolean journal_find(const Path *place, guint64 inode, JournalEntry *entry, GError **error);

/* Only after journal_find() or journal_add() has shown it to be one. */
void journal_remove(const Path *place);
