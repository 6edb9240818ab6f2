/* An mbox, converted in batches of messages. */
#pragma once

#include "io/input.h"
#include "mailbox/run/run.h"

/* `ebcdic_line_end` is as for separator_find(). A NULL sink discards. */
gboolean mbox_convert(Run *run, Input *input, guint8 ebcdic_line_end, Sink *sink, GError **error);
