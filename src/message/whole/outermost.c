#include "message/whole/outermost.h"

#include "message/undo/back-up.h"
#include "message/undo/restore.h"
#include "message/whole/export.h"

static char *digest(const Conversion *conversion, guint64 *size, GError **error)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    Tally tally = tally_for(checksum, FALSE);

    if (!conversion_write(conversion, &tally.sink, error))
        return NULL;
    *size = tally.bytes;
    return g_strdup(g_checksum_get_string(checksum));
}

static gboolean add_digests(const Conversion *conversion, Bs2mimeReport *report, GError **error)
{
    const Conversion nothing = {.input = conversion->input};

    return (!report->is_changed && report->warnings->len == 0) ||
           ((report->digest_before = digest(&nothing, &report->size_before, error)) &&
            (report->digest_after = digest(conversion, &report->size_after, error)));
}

/* The new header has the old one's fields in their order, and then those that are added. */
static gboolean add_edits(const Conversion *conversion, Bs2mimeReport *report, GError **error)
{
    const Entity *root = conversion->plan.root;
    g_auto(Header) old = {0};
    g_auto(Header) new = {0};

    report->edits = g_array_new(FALSE, FALSE, sizeof(Bs2mimeEdit));
    if (!root) {
        g_array_append_val(report->edits, ((Bs2mimeEdit){0, -1, 0, -1}));
        return TRUE;
    }
    if (!entity_read_header(root, &old, error) ||
        !plan_read_header(&conversion->plan, root, &new, error))
        return FALSE;

    Bs2mimeEdit edit = {.offset = root->head.start - conversion->input.start};
    edit.new_offset = edit.offset;
    for (guint i = 0; i < new.fields->len; i++) {
        const Field *field = header_at(&new, i),
                    *was = i < old.fields->len ? header_at(&old, i) : NULL;

        edit.size = was ? (gint64)was->size : 0;
        edit.new_size = (gint64)field->size;
        if (!was || !field_equals(was, field))
            g_array_append_val(report->edits, edit);
        edit.offset += edit.size;
        edit.new_offset += edit.new_size;
    }

    gint64 blank_line = root->body.start - root->head.end;
    if (plan_change(&conversion->plan, root)->body_changes)
        g_array_append_val(report->edits, ((Bs2mimeEdit){edit.offset + blank_line, -1,
                                                         edit.new_offset + blank_line, -1}));
    return TRUE;
}

/* Makes the job that of the input's rule. */
static gboolean plan_by_rule(Conversion *conversion, Job *job, Span input, GError **error)
{
    if (job->action == BS2MIME_ACTION_RESTORE)
        return restore_plan(conversion, job, input, error);
    if (!job->options->rules)
        return conversion_plan(conversion, job, input, error);

    Ruling *ruling = g_new0(Ruling, 1);
    *conversion = (Conversion){.input = input, .plan.job = *job};
    if (job->action == BS2MIME_ACTION_TEXT)
        ruling_for_file(ruling, job);

    gboolean is_done =
        (job->action == BS2MIME_ACTION_TEXT || ruling_for_message(ruling, job, input, error)) &&
        (ruling->passes || conversion_plan(conversion, job, input, error));

    if (ruling->passes && job->action == BS2MIME_ACTION_TEXT)
        report_make_other_file(job->report);
    conversion->ruling = ruling;
    return is_done;
}

gboolean outermost_plan(Conversion *conversion, const Job *asked, Span input, GError **error)
{
    const Bs2mimeOptions *options = asked->options;
    Job ruled = *asked, *job = &ruled;

    return plan_by_rule(conversion, job, input, error) &&
           (!job->backs_up || !job->options->backup_dir || !job->report->is_changed ||
            back_up_plan(conversion, job, error)) &&
           (!options->exports || export_or_warn(conversion, job, error)) &&
           (!options->digests || (guint64)span_size(input) > options->max.size ||
            add_digests(conversion, job->report, error)) &&
           (!options->edits || !job->report->is_changed ||
            add_edits(conversion, job->report, error));
}
