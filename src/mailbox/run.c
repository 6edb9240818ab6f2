#include "mailbox/run.h"

#include "mailbox/mbox.h"
#include "mailbox/separator.h"
#include "message/conversion.h"
#include "message/frame.h"
#include "message/whole.h"

#define FIRST_LOOK 16384

Job run_new_job(const Run *run, const char *name)
{
    return (Job){.options = run->options, .action = run->action, .report = report_new(name)};
}

gboolean run_tell(Run *run, const Job *job, GError **error)
{
    if (!conversion_check(job, error))
        return FALSE;
    if (run->is_rehearsal)
        return TRUE;
    run->is_changed |= job->report->is_changed;
    return options_tell(run->options, job->report, error);
}

gboolean run_warn(const Run *run, const char *name, const char *text, GError **error)
{
    g_autoptr(Bs2mimeReport) report = report_new(name);

    report->is_message = FALSE;
    report_warn(report, NULL, "%s", text);
    return run->is_rehearsal || options_tell(run->options, report, error);
}

gboolean run_needs_rehearsal(const Run *run)
{
    return run->options->on_error == ON_ERROR_FAIL && run->action != BS2MIME_ACTION_INSPECT;
}

/* Procmail passes one message with its "From " line, so on standard input that line proves nothing.
 */
static gboolean look_for_more(Job *job, Span span, GError **error)
{
    g_auto(Window) window = window_on(span);
    gint64 start = frame_skip_accidents(&window);

    if (!window_has(&window, start, "From "))
        return window_check(&window, error);

    gint64 doubtful, next = separator_find(&window, start, 0, &doubtful);
    if (next < span.end) {
        job->second_message = doubtful > 0 ? doubtful : next;
        report_warn(
            job->report, NULL,
            "the input looks like several messages, but is read as one (try --format=mbox)");
    } else if (doubtful > 0) {
        job->second_message = doubtful;
        report_warn(job->report, NULL,
                    "the \"From \" line at offset %" G_GINT64_FORMAT
                    " may start another message (if it does not, try --format=message)",
                    doubtful - span.start);
    }
    return window_check(&window, error);
}

static gboolean convert_message(Run *run, Input *input, Sink *sink, GError **error)
{
    Job job = run_new_job(run, run->name);
    g_autoptr(Bs2mimeReport) report = job.report;
    g_auto(Conversion) conversion = {0};
    gboolean is_all;
    Span span;

    report->progress = 1;
    if (!input_peek(input, (gint64)run->options->max_size + 1, &span, &is_all, error) ||
        (run->options->format == FORMAT_AUTO && !run->name && !look_for_more(&job, span, error)) ||
        !conversion_plan(&conversion, &job, span, error) || !run_tell(run, &job, error) ||
        !conversion_write(&conversion, sink, error))
        return FALSE;
    input_consume(input, span_size(span));
    return input_copy(input, sink, error);
}

static gboolean convert_mbox(Run *run, Input *input, guint8 host_line_end, Sink *sink,
                             GError **error)
{
    if (!sink || !run_needs_rehearsal(run))
        return mbox_convert(run, input, host_line_end, sink, error);

    Run rehearsal = {run->options, run->action, run->name, TRUE, FALSE};
    gboolean is_all;
    Span span;
    if (!input_peek(input, INPUT_ALL, &span, &is_all, error))
        return FALSE;

    g_autoptr(Input) first = input_new_span(span);
    g_autoptr(Input) second = input_new_span(span);
    return mbox_convert(&rehearsal, first, host_line_end, NULL, error) &&
           mbox_convert(run, second, host_line_end, sink, error);
}

gboolean run_convert(Run *run, Input *input, Sink *sink, GError **error)
{
    Format format = run->options->format;
    gboolean is_all;
    Span span;

    if (format == FORMAT_MESSAGE)
        return convert_message(run, input, sink, error);
    if (!input_peek(input, FIRST_LOOK, &span, &is_all, error))
        return FALSE;

    g_auto(Window) window = window_on(span);
    gboolean starts_mbox = window_has(&window, frame_skip_accidents(&window), "From ");
    guint8 host_line_end = 0;

    if (window_has(&window, span.start, EBCDIC_FROM) && run->options->records.kind == RECORDS_NONE)
        host_line_end = window_find(&window, span.start, EBCDIC_LF) <
                                window_find(&window, span.start, EBCDIC_NL)
                            ? EBCDIC_LF
                            : EBCDIC_NL;
    if (!window_check(&window, error))
        return FALSE;
    if (format != FORMAT_AUTO || host_line_end || (starts_mbox && run->name))
        return convert_mbox(run, input, host_line_end, sink, error);
    return convert_message(run, input, sink, error);
}
