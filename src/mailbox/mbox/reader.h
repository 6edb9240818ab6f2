/* Takes the messages off an mbox, several at a time. */
#pragma once

#include "io/input.h"
#include "message/plan/job.h"

#define MBOX_BATCH_SIZE (256 << 10)
#define MBOX_HELD_MAX   (2 << 20) /* a larger message comes alone */

typedef struct {
    Span span; /* with its "From " line and the blank line after it */
    gint64 index, offset;
    gint64 doubtful; /* as for separator_find() */
    gboolean is_followed;
} MboxEntry;

/* It starts as zeros, but for the first three. */
typedef struct {
    const Bs2mimeOptions *options;
    Input *input;
    guint8 ebcdic_line_end; /* as for separator_find() */
    gint64 count;
    gboolean is_cut; /* the last message is past the limit, and its rest is still to be passed on */
} MboxReader;

/* Replaces the entries with the next, which are in a row; there are none at the end. They lie in
 * *seen, which lasts as a span from input_peek() does. */
gboolean mbox_read(MboxReader *reader, GArray *entries, Span *seen, GError **error);

/* While the reader is cut, call this in its place. */
gboolean mbox_pass_rest(MboxReader *reader, Sink *sink, GError **error);
