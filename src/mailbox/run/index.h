/* The indexes that other programs keep of a mailbox. They hold each message's size and structure,
 * and do not expect a message to change. We leave them alone: their owner may have them open. */
#pragma once

#include "mailbox/run/run.h"

/* The path of Thunderbird's index for the mbox or the folder; NULL if there is none. */
char *index_find_thunderbirds(const char *path);

/* Warns, with the remedy, for each sign that the mailbox run->name has an index. */
gboolean index_warn(const Run *run, GError **error);

#define INDEX_DIRECTORY ".imap" /* Dovecot's, beside its mboxes */

/* Whether a file of this name may describe the messages of a mailbox; and whether it does so for
 * this one. */
gboolean index_may_be(const char *name);
gboolean index_is_of(const char *index, const char *mailbox);

/* Whether it may, and is not a file with Thunderbird's suffix that stands beside no mailbox. */
gboolean index_has_mailbox(const char *directory, const char *name);
