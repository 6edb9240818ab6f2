/* A Maildir with all its folders. */
#pragma once

#include "io/newdir.h"
#include "mailbox/run/run.h"

/* The Maildir is run->name. `output` is another, which is made if need be, or the same one to
 * convert in place, or NULL for a dry run. */
gboolean maildir_convert(Run *run, const char *output, GError **error);

/* Fails unless there is a Maildir folder at the path, or below it. */
gboolean maildir_check(const Run *run, const char *path, GError **error);

/* Only the messages of one folder. Without a `target`, it writes in place. */
gboolean maildir_convert_folder(Run *run, int directory, gboolean writes,
                                const NewDirectory *target, GError **error);
