/* A file or a stream that holds one message or an mbox, compressed or not. */
#pragma once

#include "io/input.h"
#include "mailbox/run/run.h"

/* Converts a message or an mbox, as the options and the first bytes say. A NULL sink discards. */
gboolean file_convert(Run *run, Input *input, Sink *sink, GError **error);
