#include "mailbox/run.h"

#include "message/conversion.h"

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
    return run->options->on_error == ON_ERROR_FAIL && run->action != BS2MIME_ACTION_INSPECT;
}
