/* What a Maildir holds besides messages and folders: settings, indexes, and files that strayed in.
 */
#pragma once

#include "mailbox/maildir/folder.h"
#include "mailbox/run.h"

/* Copies the settings of one directory, which need not hold mail, and warns of every other file but
 * indexes and UID lists. Symbolic links and folders in it are the caller's. */
gboolean maildir_copy_other_files(const Run *run, const Folder *from, const Folder *to,
                                  GError **error);
