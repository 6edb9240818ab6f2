#include "mailbox/mbox/mbox.h"

#include "io/window.h"
#include "mailbox/mbox/reader.h"
#include "mailbox/run/workers.h"
#include "message/undo/back-up.h"
#include "message/whole/outermost.h"

#define BACKUPS_MAX 32 /* that wait for the disk together */

typedef struct {
    Run *run;
    Sink *sink;
    guint backups_most;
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
    g_autoptr(GPtrArray) backups = backups_new();
    Span unchanged = batch->span;

    for (guint i = 0; i < batch->messages->len; i++) {
        Message *message = &g_array_index(batch->messages, Message, i);
        g_auto(Conversion) conversion = {0};

        if (!outermost_plan(&conversion, &message->job, message->span, error))
            return FALSE;
        if (!message->job.report->is_changed || !mbox->sink)
            continue;

        if (!back_up(&conversion, backups, error) ||
            (backups->len >= mbox->backups_most && !backups_commit(backups, error)))
            return FALSE;
        if (!batch->output)
            batch->output = source_new_spool_sized((gsize)span_size(batch->span) * 3 / 2);
        unchanged.end = message->span.start;
        if (!span_copy(unchanged, source_sink(batch->output), error) ||
            !conversion_write(&conversion, source_sink(batch->output), error))
            return FALSE;
        unchanged.start = message->span.end;
    }
    unchanged.end = batch->span.end;
    return backups_commit(backups, error) &&
           (!batch->output || span_copy(unchanged, source_sink(batch->output), error));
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
           (!mbox->sink || back_up(&conversion, NULL, error)) &&
           conversion_write(&conversion, mbox->sink, error);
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

static Batch *batch_new(const Run *run, const MboxReader *reader, const GArray *entries, Span seen)
{
    Batch *batch = g_new0(Batch, 1);
    gint64 size = input_size(reader->input);

    batch->task.weight = (gsize)MIN(span_size(seen), SPOOL_MEMORY);
    batch->span = (Span){source_ref(seen.source), seen.start, seen.start};
    batch->messages = g_array_sized_new(FALSE, FALSE, sizeof(Message), entries->len);
    for (guint i = 0; i < entries->len; i++) {
        const MboxEntry *entry = &g_array_index(entries, MboxEntry, i);
        Message message = {entry->span, run_new_job(run, run->name)};
        Bs2mimeReport *report = message.job.report;

        message.job.mbox = reader->ebcdic_line_end ? MBOX_EBCDIC : MBOX_ASCII;
        message.job.is_followed = entry->is_followed;
        report->index = entry->index;
        report->offset = entry->offset;
        if (entry->doubtful > 0)
            note_doubt(&message, entry->doubtful);
        if (size > 0)
            report->progress = (double)(entry->offset + span_size(entry->span)) / (double)size;
        g_array_append_val(batch->messages, message);
        batch->span.end = entry->span.end;
    }
    return batch;
}

gboolean mbox_convert(Run *run, Input *input, guint8 ebcdic_line_end, Sink *sink, GError **error)
{
    static const TaskKind kind = {work, finish, batch_free, FALSE};
    MboxReader reader = {run->options, input, ebcdic_line_end, 0, FALSE};
    Mbox mbox = {run, sink, 1};
    g_autoptr(Workers) workers = workers_new(&kind, &mbox, run->options->jobs);
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(MboxEntry));

    mbox.backups_most = (guint)CLAMP(workers_descriptors_each(workers) / 2, 1, BACKUPS_MAX);
    for (Span seen;;) {
        while (reader.is_cut)
            if (!workers_drain(workers, error) || !mbox_pass_rest(&reader, sink, error))
                return FALSE;
        if (!mbox_read(&reader, entries, &seen, error))
            return FALSE;
        if (entries->len == 0)
            return workers_drain(workers, error);

        Batch *batch = batch_new(run, &reader, entries, seen);
        gboolean is_held = source_memory(seen.source) && span_size(batch->span) <= MBOX_HELD_MAX;
        gboolean is_fine =
            is_held ? workers_push(workers, &batch->task, error)
                    : workers_drain(workers, error) && convert_alone(&mbox, batch, error);

        if (!is_held)
            batch_free(batch);
        if (!is_fine)
            return FALSE;
    }
}
