#include "mailbox/run/run.h"

#include "io/error.h"
#include "message/conversion.h"

void whole_clear(Whole *whole)
{
    g_clear_pointer(&whole->linked, g_hash_table_unref);
}

Run run_dry(const Run *run)
{
    return (Run){run->options, run->action, run->name, TRUE, .is_part = run->is_part};
}

Run run_part(const Run *run, const char *name)
{
    return (Run){run->options,    run->action,     name,
                 run->is_dry_run, .is_part = TRUE, .whole = run->whole};
}

Job run_new_job(const Run *run, const char *name)
{
    return (Job){.options = run->options,
                 .action = run->action,
                 .report = report_new(name, run->options),
                 .is_named = !run->is_part && !run->whole,
                 .backs_up = run_writes(run) && run->action != BS2MIME_ACTION_RESTORE};
}

gboolean run_report(Run *run, const Job *job, GError **error)
{
    if (!conversion_check(job, error))
        return FALSE;
    if (run->is_dry_run)
        return TRUE;

    Bs2mimeReport *report = job->report;
    const Whole *whole = run->whole;

    if (run->is_part)
        report->progress =
            whole && whole->files > 0
                ? MIN(((double)whole->done + (report->index > 0 ? MAX(report->progress, 0) : 0)) /
                          (double)whole->files,
                      1)
                : -1;
    if (!report->output)
        report->output = g_strdup(run->output);
    run->is_changed |= job->report->is_changed;
    if (run->is_changed && run->only_looks)
        return fail(error, BS2MIME_ERROR_STOPPED, "a message would change");
    return (run->messages++ < run->told && !job->report->is_changed) ||
           options_report(run->options, job->report, error);
}

static gboolean advise(const Run *run, const char *name, const char *cause, const char *text,
                       Hint *hint, GError **error)
{
    g_autoptr(Bs2mimeReport) report = report_new(name, run->options);

    report->is_message = FALSE;
    report_advise(report, NULL, cause, text, hint);
    return options_report(run->options, report, error);
}

gboolean run_warn(const Run *run, const char *name, const char *cause, const char *text,
                  GError **error)
{
    return run->is_dry_run || advise(run, name, cause, text, NULL, error);
}

gboolean run_advise_tree(const Run *run, const char *name, const char *text, GError **error)
{
    if (run->is_dry_run || !run->whole || run->whole->has_advised)
        return run_warn(run, name, "stray", text, error);
    run->whole->has_advised = TRUE;
    return advise(run, name, "stray", text, hint_untried("format", "tree"), error);
}

gboolean run_tell_skipped(const Run *run, const char *output, GError **error)
{
    guint64 count = run->whole->skipped;
    g_autofree char *text =
        g_strdup_printf("%" G_GUINT64_FORMAT " file%s already there, and skipped", count,
                        count == 1 ? " is" : "s are");

    return count == 0 || run_warn(run, output, "already-there", text, error);
}

gboolean run_needs_dry_run(const Run *run)
{
    return !run->is_part && ruling_may_refuse(run->options) && run_writes(run);
}

gboolean run_look_for_change(Run *run, PassFunc pass, gconstpointer input, GError **error)
{
    g_autoptr(GError) problem = NULL;
    Run look = *run;

    look.only_looks = TRUE;

    gboolean is_done = pass(&look, input, NULL, &problem) || look.is_changed;
    if (!is_done)
        g_propagate_error(error, g_steal_pointer(&problem));
    run->will_change = look.is_changed;
    run->told = look.messages;
    return is_done;
}

gboolean run_warn_of_links(const Run *run, const char *name, const Original *original,
                           GError **error)
{
    const struct stat *status = &original->status;
    guint64 key[] = {status->st_dev, status->st_ino};

    if (status->st_nlink < 2)
        return TRUE;
    if (original->is_replaced)
        return run_warn(run, name, "hard-link",
                        "it had other hard links, which keep the old content", error);

    /* A link from outside, such as a backup's, is none of a copy's business. */
    if (!run->whole->linked)
        run->whole->linked =
            g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    return g_hash_table_add(run->whole->linked, g_bytes_new(key, sizeof key)) ||
           run_warn(run, name, "hard-link",
                    "it is a hard link to an earlier file, but its copy is not", error);
}
