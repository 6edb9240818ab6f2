/* Putting a new file in an mbox's place without losing mail. A writer that opened the old file and
 * then waited for its lock will deliver into it, so the old file keeps a side name until no writer
 * has it open, and what it gained is moved to the mailbox. */
#pragma once

#include "mailbox/mbox/lock.h"

#define OLD_FILE_SUFFIX "swap" /* for path_side_name() */

/* Those of all the files that a run may leave beside a mailbox, up to NULL. */
extern const char *const mbox_side_suffixes[];

gboolean mbox_has_side_files(const Path *place);

/* Fails if a file has one of our names, and nothing shows that a run of ours has left it. */
gboolean mbox_check_side_files(const Lock *lock, GError **error);

/* Exchanges the locked mailbox, whose first `size` bytes are accounted for, with the file that has
 * the side name. Once *is_replaced is set, that name must not be removed, whatever is returned. */
gboolean mbox_replace(Lock *lock, gint64 size, gboolean *is_replaced, GError **error);

/* Deals with the file that has the side name, if there is one, and removes it. The mailbox must not
 * be locked. Adds the bytes of mail that it moved to *moved. */
gboolean mbox_finish_replacing(Lock *lock, gint64 *moved, GError **error);
