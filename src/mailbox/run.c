#include "mailbox/run.h"

#include "io/window.h"
#include "message/conversion.h"

Run run_dry(const Run *run)
{
    return (Run){run->options, run->action, run->name, TRUE, FALSE, run->is_part};
}

Run run_part(const Run *run, const char *name)
{
    return (Run){run->options, run->action, name, run->is_dry_run, FALSE, TRUE};
}

Job run_new_job(const Run *run, const char *name)
{
    return (Job){.options = run->options, .action = run->action, .report = report_new(name)};
}

gboolean run_report(Run *run, const Job *job, GError **error)
{
    if (!conversion_check(job, error))
        return FALSE;
    if (run->is_dry_run)
        return TRUE;
    if (run->is_part)
        job->report->progress = -1;
    run->is_changed |= job->report->is_changed;
    return options_report(run->options, job->report, error);
}

gboolean run_warn(const Run *run, const char *name, const char *text, GError **error)
{
    g_autoptr(Bs2mimeReport) report = report_new(name);

    report->is_message = FALSE;
    report_warn(report, NULL, "%s", text);
    return run->is_dry_run || options_report(run->options, report, error);
}

gboolean run_needs_dry_run(const Run *run)
{
    return !run->is_part && run->options->on_error == ON_ERROR_FAIL &&
           run->action != BS2MIME_ACTION_INSPECT;
}

static gboolean lazy_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    LazySink *self = (LazySink *)sink;
    Span unwritten = self->unwritten;

    if (!self->run->is_changed) {
        self->unwritten.end += (gint64)size;
        return TRUE;
    }
    self->unwritten.start = unwritten.end;
    return (span_size(unwritten) == 0 || span_copy(unwritten, self->out, error)) &&
           sink_write(self->out, data, size, error);
}

LazySink lazy_sink_to(Sink *out, const Run *run, Source *original)
{
    return (LazySink){{lazy_write, FALSE}, out, run, {original, 0, 0}};
}
