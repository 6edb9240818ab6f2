#include "mailbox/mbox/mbox.h"

#include "mailbox/mbox/separator.h"
#include "mailbox/run/workers.h"
#include "message/envelope.h"
#include "message/outermost.h"

#define BATCH_SIZE     (256 << 10)
#define BATCH_MESSAGES 512
#define HELD_MAX       (2 << 20) /* a larger message is converted alone, straight to the output */
#define LOOK_BACK      4         /* what precedes a separator line, and helps to judge it */
#define UNSURE         (SEPARATOR_REACH + 2 * LOOK_BACK) /* at the end of what has been read */

typedef struct {
    Run *run;
    Input *input;
    guint8 ebcdic_line_end;
    Sink *sink;
    gint64 count;
    gboolean is_cut; /* the last message is past the limit, and its rest is still to be passed on */
} Mbox;

typedef struct {
    Span span; /* with its "From " line and the blank line after it */
    Job job;
} Message;

typedef struct {
    Task task;
    Span span; /* holds a reference */
    GArray *messages;
    Source *output; /* NULL if nothing changes */
} Batch;

static gboolean work(Task *task, gpointer context, GError **error)
{
    const Mbox *mbox = context;
    Batch *batch = (Batch *)task;
    Span unchanged = batch->span;

    for (guint i = 0; i < batch->messages->len; i++) {
        Message *message = &g_array_index(batch->messages, Message, i);
        g_auto(Conversion) conversion = {0};

        if (!outermost_plan(&conversion, &message->job, message->span, error))
            return FALSE;
        if (!message->job.report->is_changed || !mbox->sink)
            continue;

        if (!batch->output)
            batch->output = source_new_spool_sized((gsize)span_size(batch->span) * 3 / 2);
        unchanged.end = message->span.start;
        if (!span_copy(unchanged, source_sink(batch->output), error) ||
            !conversion_write(&conversion, source_sink(batch->output), error))
            return FALSE;
        unchanged.start = message->span.end;
    }
    unchanged.end = batch->span.end;
    return !batch->output || span_copy(unchanged, source_sink(batch->output), error);
}

static gboolean finish(Task *task, gpointer context, GError **error)
{
    const Mbox *mbox = context;
    const Batch *batch = (Batch *)task;

    for (guint i = 0; i < batch->messages->len; i++)
        if (!run_report(mbox->run, &g_array_index(batch->messages, Message, i).job, error))
            return FALSE;
    return span_copy(batch->output ? source_span(batch->output) : batch->span, mbox->sink, error);
}

static void batch_free(gpointer data)
{
    Batch *batch = data;

    for (guint i = 0; i < batch->messages->len; i++)
        bs2mime_report_unref(g_array_index(batch->messages, Message, i).job.report);
    g_array_unref(batch->messages);
    g_clear_pointer(&batch->output, source_unref);
    source_unref(batch->span.source);
    g_free(batch);
}

static gboolean convert_alone(const Mbox *mbox, Batch *batch, GError **error)
{
    Message *message = &g_array_index(batch->messages, Message, 0);
    g_auto(Conversion) conversion = {0};

    return outermost_plan(&conversion, &message->job, message->span, error) &&
           run_report(mbox->run, &message->job, error) &&
           conversion_write(&conversion, mbox->sink, error);
}

/* The size of the next message if its body is `stated` bytes on: 0 if not, and -1 if more must be
 * read to tell. */
static gint64 check_stated_end(const Mbox *mbox, Window *window, gint64 start, gint64 stated)
{
    gboolean is_all;
    g_auto(Window) ahead = window_on(input_ahead(mbox->input, &is_all));
    gboolean is_near = start + stated + SEPARATOR_REACH < window->span.end;
    gint64 origin = is_near ? start : ahead.span.start;

    if (!is_all && stated + SEPARATOR_REACH >= span_size(ahead.span))
        return (guint64)stated <= mbox->run->options->max.size ? -1 : 0;

    gint64 next = separator_after(is_near ? window : &ahead, origin + stated);
    return next < 0 ? 0 : next - origin;
}

/* The end of the message at `start`, or -1 if the window is too short to tell. *doubtful is as
 * for separator_find(), and is left alone if the message's stated length is right. */
static gint64 find_end(const Mbox *mbox, Window *window, gint64 start, gboolean is_all,
                       gint64 *doubtful)
{
    gint64 sure = window->span.end - (is_all ? 0 : SEPARATOR_REACH + 2);
    gint64 first = mbox->count == 0 ? envelope_skip_blank_start(window) : start;
    gboolean is_counted = mbox->run->options->format == FORMAT_MBOXCL2 && !mbox->ebcdic_line_end;
    gint64 stated = is_counted ? separator_stated_end(window, first) : -1;
    gint64 size = stated < 0 ? 0 : check_stated_end(mbox, window, start, stated - start);
    gint64 end =
        size == 0 ? separator_find(window, first, mbox->ebcdic_line_end, doubtful) : start + size;

    return size >= 0 && end <= sure ? end : -1;
}

/* The warning is needed even if no part is kept: the other message would be missed in silence. */
static void note_doubt(Message *message, gint64 doubtful)
{
    Job *job = &message->job;

    job->second_message = doubtful;
    report_warn(job->report, NULL, "separator",
                "the \"From \" line at offset %" G_GINT64_FORMAT
                " may start another message (if it does, change it to \"From - Thu Jan 1 00:00:00 "
                "1970\"; if not, put \">\" before it)",
                job->report->offset + doubtful - message->span.start);
}

static void add_message(Mbox *mbox, Batch *batch, gint64 end, gint64 doubtful)
{
    Message message = {{batch->span.source, batch->span.end, end},
                       run_new_job(mbox->run, mbox->run->name)};
    Bs2mimeReport *report = message.job.report;

    message.job.mbox = mbox->ebcdic_line_end ? MBOX_EBCDIC : MBOX_ASCII;
    report->index = ++mbox->count;
    report->offset = input_offset(mbox->input);
    if (doubtful > 0)
        note_doubt(&message, doubtful);
    input_consume(mbox->input, span_size(message.span));
    if (input_size(mbox->input) > 0)
        report->progress = (double)input_offset(mbox->input) / (double)input_size(mbox->input);
    g_array_append_val(batch->messages, message);
    batch->span.end = end;
}

/* If no message ends within so many bytes, it is past the limit. */
static gint64 most_needed(const Mbox *mbox)
{
    return (gint64)mbox->run->options->max.size + UNSURE;
}

static gboolean has_read_all(const Mbox *mbox)
{
    gboolean is_all;

    input_ahead(mbox->input, &is_all);
    return is_all;
}

static gboolean pass_rest_of_message(Mbox *mbox, GError **error)
{
    gboolean is_all;
    gint64 doubtful;
    Span span;

    if (!input_peek(mbox->input, BATCH_SIZE, &span, &is_all, error))
        return FALSE;

    g_auto(Window) window = window_on(span);
    gint64 end = separator_find(&window, span.start + LOOK_BACK, mbox->ebcdic_line_end, &doubtful);

    mbox->is_cut = !is_all && end > span.end - SEPARATOR_REACH - 2;
    span.end = mbox->is_cut ? span.end - UNSURE : end;
    input_consume(mbox->input, span_size(span));
    return window_check(&window, error) && span_copy(span, mbox->sink, error);
}

/* Takes the messages that end within the span, up to a batch's size. */
static Batch *split(Mbox *mbox, Span span, gboolean is_all, GError **error)
{
    g_auto(Window) window = window_on(span);
    Batch *batch = g_new0(Batch, 1);

    batch->span = (Span){source_ref(span.source), span.start, span.start};
    batch->messages = g_array_new(FALSE, FALSE, sizeof(Message));
    while (batch->span.end < span.end && span_size(batch->span) < BATCH_SIZE &&
           batch->messages->len < BATCH_MESSAGES) {
        gint64 doubtful = 0, end = find_end(mbox, &window, batch->span.end, is_all, &doubtful);

        /* What can only be read in order would have to be stored to find its end. */
        if (end < 0 && batch->messages->len == 0 && span_size(span) > most_needed(mbox) &&
            !has_read_all(mbox)) {
            add_message(mbox, batch, span.end - UNSURE, 0);
            mbox->is_cut = TRUE;
            break;
        }
        if (end < 0 || (batch->messages->len > 0 &&
                        (end - span.start > HELD_MAX || !source_memory(span.source))))
            break;
        add_message(mbox, batch, end, doubtful);
    }
    batch->task.weight = (gsize)MIN(span_size(span), SPOOL_MEMORY);
    if (!window_check(&window, error))
        g_clear_pointer(&batch, batch_free);
    return batch;
}

gboolean mbox_convert(Run *run, Input *input, guint8 ebcdic_line_end, Sink *sink, GError **error)
{
    static const TaskKind kind = {work, finish, batch_free, FALSE};
    Mbox mbox = {run, input, ebcdic_line_end, sink, 0, FALSE};
    g_autoptr(Workers) workers = workers_new(&kind, &mbox, run->options->jobs);
    gint64 want = BATCH_SIZE;

    for (;;) {
        gboolean is_all, is_fine = TRUE;
        Span span;

        while (mbox.is_cut)
            if (!workers_drain(workers, error) || !pass_rest_of_message(&mbox, error))
                return FALSE;
        if (!input_peek(input, want, &span, &is_all, error))
            return FALSE;
        if (span_size(span) == 0)
            return workers_drain(workers, error);

        Batch *batch = split(&mbox, span, is_all, error);
        if (!batch)
            return FALSE;
        want = batch->messages->len > 0 ? BATCH_SIZE : span_size(span) * 2;
        if (!has_read_all(&mbox))
            want = MAX(MIN(want, most_needed(&mbox) + 1), BATCH_SIZE);

        if (batch->messages->len > 0 && source_memory(span.source) &&
            span_size(batch->span) <= HELD_MAX) {
            is_fine = workers_push(workers, &batch->task, error);
        } else {
            is_fine = batch->messages->len == 0 ||
                      (workers_drain(workers, error) && convert_alone(&mbox, batch, error));
            batch_free(batch);
        }
        if (!is_fine)
            return FALSE;
    }
}
