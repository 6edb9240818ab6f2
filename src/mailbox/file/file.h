/* A file or a stream that holds one message or an mbox, compressed or not. */
#pragma once

#include "io/input.h"
#include "mailbox/run/run.h"

/* Converts a message or an mbox, as the options and the first bytes say. A NULL sink discards. */
gboolean file_convert(Run *run, Input *input, Sink *sink, GError **error);

/* What a file holds, by the options and its first bytes. */
typedef struct {
    gboolean is_mbox;
    guint8 ebcdic_line_end;
} Shape;

/* With `is_file`, a "From " line at the start makes an mbox. */
gboolean file_find_shape(const Run *run, Input *input, gboolean is_file, Shape *shape,
                         GError **error);
