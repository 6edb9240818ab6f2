/* Courier's IMAP keywords, which it stores under a message's name. */
#pragma once

#include "mailbox/maildir/folder.h"

#define KEYWORDS_DIRECTORY "courierimapkeywords"

typedef struct Keywords Keywords;

/* Borrows the folders, which are the same in place. It reads nothing until it is asked. */
Keywords *keywords_new(const Folder *from, const Folder *to);
void keywords_free(Keywords *keywords);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Keywords, keywords_free)

/* Gives the new name the keywords of the old, before the message has it. The old name keeps them
 * too, so a kill at any moment loses none; Courier drops those of a name that is gone. */
gboolean keywords_carry(Keywords *keywords, const char *name, const char *new_name, GError **error);
