/* A Maildir with all its folders. */
#pragma once

#include "mailbox/run.h"

/* The Maildir is run->name. `output` is another, which is made if need be, or the same one to
 * convert in place, or NULL for a dry run. */
gboolean maildir_convert(Run *run, const char *output, GError **error);
