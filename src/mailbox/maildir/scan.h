/* All messages of one Maildir folder, each exactly once, while a mail client may rename them. */
#pragma once

#include "mailbox/maildir/folder.h"
#include "mailbox/run/run.h"

typedef struct {
    guint64 done, unreadable, total; /* messages in all folders */
} Progress;

/* `to` is as in a MaildirFile. What it has from an earlier run is not copied again. */
gboolean maildir_scan(Run *run, const Folder *from, const Folder *to, Progress *progress,
                      GError **error);
