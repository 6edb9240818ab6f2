/* What a Maildir holds besides messages and folders: settings, indexes, and files that strayed in.
 */
#pragma once

#include "mailbox/maildir/folder.h"
#include "mailbox/run/run.h"

/* Copies the settings of one directory, which need not hold mail, and warns of every other file but
 * indexes and UID lists. Symbolic links and folders in it are the caller's. */
gboolean maildir_copy_other_files(const Run *run, const Folder *from, const Folder *to,
                                  GError **error);

/* Warns of what a copy leaves behind in tmp/, cur/ and new/. */
gboolean maildir_mention_strays(const Run *run, const Folder *from, GError **error);

/* Whether the file describes the messages' names or sizes, and so would be wrong in a copy. The
 * second warns if the server does not rebuild it. */
gboolean maildir_is_index(const char *name);
gboolean maildir_mention_index(const Run *run, const char *name, const char *path, GError **error);

/* For a file that is copied. If it has a user's private flags, says what else they need. */
gboolean maildir_mention_private_flags(const Run *run, const char *name, const char *path,
                                       GError **error);

/* Where nothing is copied, warns once if the directory has mail beside its cur/ and new/. */
gboolean maildir_mention_other_mail(const Run *run, const Folder *folder, GError **error);
