/* An mbox, converted in batches of messages. */
#ifndef MAILBOX_MBOX_H
#define MAILBOX_MBOX_H

#include "mailbox/run.h"

/* `host_line_end` is as for separator_find(). A NULL sink discards. */
gboolean mbox_convert(Run *run, Input *input, guint8 host_line_end, Sink *sink, GError **error);

#endif
