#include "mailbox/file.h"

#include "mailbox/compressed.h"
#include "mailbox/mbox/mbox.h"
#include "mailbox/mbox/separator.h"
#include "message/conversion.h"
#include "message/ebcdic-header.h"
#include "message/envelope.h"

#define FIRST_BYTES 16384

/* Procmail passes one message with its "From " line, so on standard input that line proves nothing.
 */
static gboolean look_for_more(Job *job, Span span, GError **error)
{
    g_auto(Window) window = window_on(span);
    gint64 start = envelope_skip_blank_start(&window);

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
    if (!input_peek(input, (gint64)run->options->max.size + 1, &span, &is_all, error) ||
        (run->options->format == FORMAT_AUTO && !run->name && !look_for_more(&job, span, error)) ||
        !conversion_plan(&conversion, &job, span, error) || !run_report(run, &job, error) ||
        !conversion_write(&conversion, sink, error))
        return FALSE;
    input_consume(input, span_size(span));
    return input_copy(input, sink, error);
}

static gboolean convert_mbox(Run *run, Input *input, guint8 ebcdic_line_end, Sink *sink,
                             GError **error)
{
    if (!sink || !run_needs_dry_run(run))
        return mbox_convert(run, input, ebcdic_line_end, sink, error);

    Run dry_run = run_dry(run);
    gboolean is_all;
    Span span;
    if (!input_peek(input, INPUT_ALL, &span, &is_all, error))
        return FALSE;

    g_autoptr(Input) first = input_new_span(span);
    g_autoptr(Input) second = input_new_span(span);
    return mbox_convert(&dry_run, first, ebcdic_line_end, NULL, error) &&
           mbox_convert(run, second, ebcdic_line_end, sink, error);
}

static gboolean convert_plain(Run *run, Input *input, gboolean was_compressed, Sink *sink,
                              GError **error)
{
    Format format = run->options->format >= FORMAT_MAILDIR ? FORMAT_AUTO : run->options->format;
    gboolean is_all;
    Span span;

    if (format == FORMAT_MESSAGE)
        return convert_message(run, input, sink, error);
    if (!input_peek(input, FIRST_BYTES, &span, &is_all, error))
        return FALSE;

    g_auto(Window) window = window_on(span);
    gboolean starts_mbox = window_has(&window, envelope_skip_blank_start(&window), "From ");
    guint8 ebcdic_line_end =
        records_are_lines(run->options->records) ? ebcdic_mbox_line_end(&window) : 0;

    if (!window_check(&window, error))
        return FALSE;
    if (format != FORMAT_AUTO || ebcdic_line_end || (starts_mbox && (run->name || was_compressed)))
        return convert_mbox(run, input, ebcdic_line_end, sink, error);
    return convert_message(run, input, sink, error);
}

static gboolean convert_compressed(Run *run, Input *input, Sink *sink, GError **error)
{
    Job job = run_new_job(run, run->name);
    g_autoptr(Bs2mimeReport) report G_GNUC_UNUSED = job.report;
    g_auto(Compressed) compressed = {0};
    gboolean is_all;
    Span packed;

    if (!input_peek(input, INPUT_ALL, &packed, &is_all, error) ||
        !compressed_open(&compressed, packed, &job, error))
        return FALSE;
    if (!compressed.content)
        return run_report(run, &job, error) && input_copy(input, sink, error);

    g_autoptr(Input) content = input_new_span(source_span(compressed.content));
    g_auto(GzipWriter) writer = gzip_writer_to(sink, compressed.gzip.info);
    LazySink lazy = lazy_sink_to(&writer.sink, run, compressed.content);

    if (!convert_plain(run, content, TRUE, sink ? &lazy.sink : NULL, error))
        return FALSE;
    if (!sink || !run->is_changed)
        return input_copy(input, sink, error);
    input_consume(input, span_size(packed));
    return gzip_writer_finish(&writer, error);
}

gboolean file_convert(Run *run, Input *input, Sink *sink, GError **error)
{
    gboolean is_all;
    Span span;

    if (!input_peek(input, FIRST_BYTES, &span, &is_all, error))
        return FALSE;

    g_auto(Window) window = window_on(span);
    return window_has(&window, span.start, GZIP_MAGIC)
               ? convert_compressed(run, input, sink, error)
               : convert_plain(run, input, FALSE, sink, error);
}
