#include "mailbox/mbox/reader.h"

#include "mailbox/mbox/separator.h"
#include "message/envelope.h"

#define BATCH_MESSAGES 512
#define LOOK_BACK      4 /* what precedes a separator line, and helps to judge it */
#define UNSURE         (SEPARATOR_REACH + 2 * LOOK_BACK) /* at the end of what has been read */

/* The size of the next message if its body is `stated` bytes on: 0 if not, and -1 if more must be
 * read to tell. */
static gint64 check_stated_end(const MboxReader *reader, Window *window, gint64 start,
                               gint64 stated)
{
    gboolean is_all;
    g_auto(Window) ahead = window_on(input_ahead(reader->input, &is_all));
    gboolean is_near = start + stated + SEPARATOR_REACH < window->span.end;
    gint64 origin = is_near ? start : ahead.span.start;

    if (!is_all && stated + SEPARATOR_REACH >= span_size(ahead.span))
        return (guint64)stated <= reader->options->max.size ? -1 : 0;

    gint64 next = separator_after(is_near ? window : &ahead, origin + stated);
    return next < 0 ? 0 : next - origin;
}

/* The end of the message at `start`, or -1 if the window is too short to tell. *doubtful is as
 * for separator_find(), and is left alone if the message's stated length is right. */
static gint64 find_end(const MboxReader *reader, Window *window, gint64 start, gboolean is_all,
                       gint64 *doubtful)
{
    gint64 sure = window->span.end - (is_all ? 0 : SEPARATOR_REACH + 2);
    gint64 first = reader->count == 0 ? envelope_skip_blank_start(window) : start;
    gboolean is_counted = reader->options->format == FORMAT_MBOXCL2 && !reader->ebcdic_line_end;
    gint64 stated = is_counted ? separator_stated_end(window, first) : -1;
    gint64 size = stated < 0 ? 0 : check_stated_end(reader, window, start, stated - start);
    gint64 end =
        size == 0 ? separator_find(window, first, reader->ebcdic_line_end, doubtful) : start + size;

    return size >= 0 && end <= sure ? end : -1;
}

/* If no message ends within so many bytes, it is past the limit. */
static gint64 most_needed(const MboxReader *reader)
{
    return (gint64)reader->options->max.size + UNSURE;
}

static gboolean has_read_all(const MboxReader *reader)
{
    gboolean is_all;

    input_ahead(reader->input, &is_all);
    return is_all;
}

gboolean mbox_pass_rest(MboxReader *reader, Sink *sink, GError **error)
{
    gboolean is_all;
    gint64 doubtful;
    Span span;

    if (!input_peek(reader->input, MBOX_BATCH_SIZE, &span, &is_all, error))
        return FALSE;

    g_auto(Window) window = window_on(span);
    gint64 end =
        separator_find(&window, span.start + LOOK_BACK, reader->ebcdic_line_end, &doubtful);

    reader->is_cut = !is_all && end > span.end - SEPARATOR_REACH - 2;
    span.end = reader->is_cut ? span.end - UNSURE : end;
    input_consume(reader->input, span_size(span));
    return window_check(&window, error) && span_copy(span, sink, error);
}

static void add_entry(MboxReader *reader, GArray *entries, MboxEntry entry)
{
    entry.index = ++reader->count;
    entry.offset = input_offset(reader->input);
    input_consume(reader->input, span_size(entry.span));
    g_array_append_val(entries, entry);
}

/* Takes the messages that end within the span, up to a batch's size. */
static gboolean split(MboxReader *reader, Span span, gboolean is_all, GArray *entries,
                      GError **error)
{
    g_auto(Window) window = window_on(span);

    for (gint64 start = span.start, end;
         start < span.end && start - span.start < MBOX_BATCH_SIZE && entries->len < BATCH_MESSAGES;
         start = end) {
        gint64 doubtful = 0;

        end = find_end(reader, &window, start, is_all, &doubtful);

        /* What can only be read in order would have to be stored to find its end. */
        if (end < 0 && entries->len == 0 && span_size(span) > most_needed(reader) &&
            !has_read_all(reader)) {
            add_entry(reader, entries,
                      (MboxEntry){.span = {span.source, start, span.end - UNSURE}});
            reader->is_cut = TRUE;
            break;
        }
        if (end < 0 ||
            (entries->len > 0 && (end - span.start > MBOX_HELD_MAX || !source_memory(span.source))))
            break;
        add_entry(reader, entries,
                  (MboxEntry){{span.source, start, end},
                              .doubtful = doubtful,
                              .is_followed = !is_all || end < span.end});
    }
    return window_check(&window, error);
}

gboolean mbox_read(MboxReader *reader, GArray *entries, Span *seen, GError **error)
{
    g_array_set_size(entries, 0);
    for (gint64 want = MBOX_BATCH_SIZE;;) {
        gboolean is_all;

        if (!input_peek(reader->input, want, seen, &is_all, error) ||
            !split(reader, *seen, is_all, entries, error))
            return FALSE;
        if (entries->len > 0 || span_size(*seen) == 0)
            return TRUE;
        want = span_size(*seen) * 2;
        if (!has_read_all(reader))
            want = MAX(MIN(want, most_needed(reader) + 1), MBOX_BATCH_SIZE);
    }
}
