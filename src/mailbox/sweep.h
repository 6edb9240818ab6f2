/* All messages of one Maildir folder, each exactly once, while a mail client may rename them. */
#ifndef MAILBOX_SWEEP_H
#define MAILBOX_SWEEP_H

#include "mailbox/folder.h"
#include "mailbox/run.h"

typedef struct {
    guint64 done, unreadable, total; /* messages in all folders */
} Progress;

/* `to` is as in a MaildirFile. What it has from an earlier run is not copied again. */
gboolean sweep_folder(Run *run, const Folder *from, const Folder *to, Progress *progress,
                      GError **error);

#endif
