/* Two files, each a message, an mbox or anything else, and compressed or not. */
#pragma once

#include "mailbox/verify/verifier.h"

typedef struct {
    char *old, *new;     /* their paths */
    gboolean is_message; /* by its place in a Maildir */
    gboolean is_named;   /* by the user, so that it may be a link or a pipe */
    gboolean is_mbox, is_pending;
    Job job; /* on the whole file */
} FilePair;

/* In this order. The first is for any thread, and leaves an mbox pending for the second, which
 * reports. Both fail if a file cannot be read. */
gboolean verify_files_check(Verifier *verifier, FilePair *pair, GError **error);
gboolean verify_files_finish(Verifier *verifier, FilePair *pair, GError **error);
