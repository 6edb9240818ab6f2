/* Putting a new file in an mbox's place without losing mail. A writer that opened the old file and
 * then waited for its lock will deliver into it, so the old file keeps a side name until no writer
 * has it open, and what it gained is moved to the mailbox. */
#ifndef MAILBOX_SWAP_H
#define MAILBOX_SWAP_H

#include "mailbox/lock.h"

#define SWAP_PURPOSE "swap" /* for place_side_name() */

/* Exchanges the locked mailbox, whose first `size` bytes are accounted for, with the file that has
 * the side name. Once *is_swapped is set, that name must not be removed, whatever is returned. */
gboolean swap_in(Lock *lock, gint64 size, gboolean *is_swapped, GError **error);

/* Deals with the file that has the side name, if there is one, and removes it. The mailbox must not
 * be locked. Adds the bytes of mail that it moved to *moved. */
gboolean swap_settle(Lock *lock, gint64 *moved, GError **error);

#endif
