#include "mailbox/file/file.h"

#include "io/error.h"
#include "mailbox/mbox/mbox.h"
#include "mailbox/mbox/separator.h"
#include "mailbox/run/compressed.h"
#include "message/envelope.h"
#include "message/kind/content-kind.h"
#include "message/kind/ebcdic-header.h"
#include "message/undo/back-up.h"
#include "message/undo/original.h"
#include "message/whole/outermost.h"

#define FIRST_BYTES 16384

static gboolean convert_message(Run *run, Input *input, Sink *sink, GError **error)
{
    Job job = run_new_job(run, run->name);
    g_autoptr(Bs2mimeReport) report = job.report;
    g_auto(Conversion) conversion = {0};
    gboolean is_all;
    Span span;

    report->progress = 1;
    if (!input_peek(input, (gint64)run->options->max.size + 1, &span, &is_all, error) ||
        (run->options->format == FORMAT_AUTO && !run->name &&
         !separator_look_for_more(&job, span, TRUE, error)) ||
        !outermost_plan(&conversion, &job, span, error) || !run_report(run, &job, error) ||
        (sink && !back_up(&conversion, NULL, error)) || !conversion_write(&conversion, sink, error))
        return FALSE;
    input_consume(input, span_size(span));
    return input_copy(input, sink, error);
}

/* To `text`, a mailbox was one file, which has one backup. */
static gboolean see_if_made_by_text(const Run *run, Input *input, Shape *shape, GError **error)
{
    gboolean is_all, has_backup = FALSE;
    Span span;

    if (stored_original_has_files(run->options) &&
        !(input_peek(input, INPUT_ALL, &span, &is_all, error) &&
          stored_original_exists(run->options, span, &has_backup, error)))
        return FALSE;
    shape->is_mbox = !has_backup;
    return TRUE;
}

gboolean file_find_shape(const Run *run, Input *input, gboolean is_file, Shape *shape,
                         GError **error)
{
    Format format = run->options->format >= FORMAT_MAILDIR ? FORMAT_AUTO : run->options->format;
    gboolean is_all;
    gsize size;
    Span span;

    *shape = (Shape){0};
    if (!input_peek(input, FIRST_BYTES, &span, &is_all, error))
        return FALSE;

    g_auto(Window) window = window_on(span);
    const guint8 *start = window_at(&window, span.start, ARCHIVE_SAMPLE, &size);

    /* Other mailboxes have "From " lines too, and their own separators would be taken for text. */
    if (format == FORMAT_MESSAGE || run->action == BS2MIME_ACTION_TEXT ||
        archive_identify(start, size))
        return window_check(&window, error);
    if (records_are_lines(run->options->records))
        shape->ebcdic_line_end = ebcdic_mbox_line_end(&window);
    shape->is_mbox = format != FORMAT_AUTO || shape->ebcdic_line_end ||
                     (is_file && window_has(&window, envelope_skip_blank_start(&window), "From "));
    return window_check(&window, error) &&
           (!shape->is_mbox || !is_file || run->action != BS2MIME_ACTION_RESTORE ||
            see_if_made_by_text(run, input, shape, error));
}

static gboolean convert_shaped(Run *run, Input *input, Shape shape, Sink *sink, GError **error)
{
    return shape.is_mbox ? mbox_convert(run, input, shape.ebcdic_line_end, sink, error)
                         : convert_message(run, input, sink, error);
}

static gboolean convert_plain(Run *run, Input *input, Sink *sink, GError **error)
{
    Run dry_run = run_dry(run);
    gboolean is_all;
    Shape shape;
    Span span;

    if (!file_find_shape(run, input, run->name != NULL, &shape, error))
        return FALSE;
    if (!shape.is_mbox || !sink || !run_needs_dry_run(run))
        return convert_shaped(run, input, shape, sink, error);
    if (!input_peek(input, INPUT_ALL, &span, &is_all, error))
        return FALSE;

    g_autoptr(Input) first = input_new_span(span);
    g_autoptr(Input) second = input_new_span(span);
    return convert_shaped(&dry_run, first, shape, NULL, error) &&
           convert_shaped(run, second, shape, sink, error);
}

/* Its text is never stored, so it is unpacked for each pass. */
typedef struct {
    Span packed;
    gint64 size;
    Shape shape;
} Compressed;

static gboolean pass_compressed(Run *run, gconstpointer data, Sink *sink, GError **error)
{
    const Compressed *file = data;
    g_auto(GzipReader) reader = gzip_reader_on(file->packed);
    g_autoptr(Input) text = gzip_reader_input(&reader, file->size);

    return convert_shaped(run, text, file->shape, sink, error) &&
           (!reader.damage ||
            fail(error, BS2MIME_ERROR_IO, "the input changed while it was being read"));
}

static gboolean convert_compressed(Run *run, Input *input, Sink *sink, GError **error)
{
    Job job = run_new_job(run, run->name);
    g_autoptr(Bs2mimeReport) report G_GNUC_UNUSED = job.report;
    Run dry_run = run_dry(run);
    Compressed file;
    gboolean is_all;

    if (!input_peek(input, INPUT_ALL, &file.packed, &is_all, error))
        return FALSE;

    g_auto(GzipReader) start = gzip_reader_on(file.packed);
    g_auto(GzipReader) whole = gzip_reader_on(file.packed);
    g_autoptr(Input) text = gzip_reader_input(&start, -1);
    if (!file_find_shape(run, text, TRUE, &file.shape, error) ||
        !compressed_check(&whole, &job, file.shape.is_mbox, NULL, &file.size, error))
        return FALSE;
    if (file.size < 0)
        return run_report(run, &job, error) && input_copy(input, sink, error);
    if (!sink)
        return pass_compressed(run, &file, NULL, error) && input_copy(input, NULL, error);
    if ((run_needs_dry_run(run) && !pass_compressed(&dry_run, &file, NULL, error)) ||
        (!run->will_change && !run_look_for_change(run, pass_compressed, &file, error)))
        return FALSE;
    if (!run->will_change)
        return input_copy(input, sink, error);

    g_auto(GzipWriter) writer = gzip_writer_to(sink, whole.info);
    return pass_compressed(run, &file, &writer.sink, error) && gzip_writer_finish(&writer, error) &&
           input_copy(input, NULL, error);
}

gboolean file_convert(Run *run, Input *input, Sink *sink, GError **error)
{
    gboolean is_gzip;

    return gzip_is_ahead(input, &is_gzip, error) &&
           (is_gzip ? convert_compressed : convert_plain)(run, input, sink, error);
}
