/* Where one message of an mbox ends and the next starts. */
#pragma once

#include "io/window.h"
#include "message/plan/job.h"

/* How far past a line's start is read to judge it. */
#define SEPARATOR_REACH 2048

/* The start of the first separator line after `offset`, or the span's end. `ebcdic_line_end` is 0,
 * or the byte that ends the lines of an mbox in EBCDIC. *doubtful becomes the start of the first
 * line before that which may be a separator or may be text; 0 if there is none. */
gint64 separator_find(Window *window, gint64 offset, guint8 ebcdic_line_end, gint64 *doubtful);

/* Where the Content-Length of the message at `offset` says that its body ends; -1 if it has none.
 */
gint64 separator_stated_end(Window *window, gint64 offset);

/* The start of the next message if a body can end at `offset`; else -1. A stated length that
 * leads to a doubtful line settles the doubt. */
gint64 separator_after(Window *window, gint64 offset);

/* Procmail passes one message with its "From " line, and a Maildir may store it so. If what is read
 * as one message has more, this warns, and tells the job where. With `has_format`, the user can say
 * which it is. */
gboolean separator_look_for_more(Job *job, Span span, gboolean has_format, GError **error);
