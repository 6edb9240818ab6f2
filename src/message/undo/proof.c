#include "message/undo/proof.h"

#include "io/compare.h"
#include "message/undo/attempt.h"

Bs2mimeOptions *proof_options(const Bs2mimeOptions *given)
{
    Bs2mimeOptions *options = bs2mime_options_copy(given);

    options->max = (Limits){DEPTH_MOST, PARTS_MOST, HEADER_SIZE_MOST,  SIZE_MOST,
                            SIZE_MOST,  PARTS_MOST, ARCHIVE_DEPTH_MOST};
    options->on_error = ON_ERROR_KEEP;
    options->no_trace = TRUE;
    options->detect = options->unpack = options->keep_original = options->keep_dkim =
        options->verbose = options->originals = FALSE;
    return options;
}

/* What a result does not record was the same for all of it, so few ways need be tried. */
static gboolean attempt_policies(Attempts *attempts, Job job, Bs2mimeOptions options)
{
    job.options = &options;
    for (options.on_error = ON_ERROR_KEEP;
         options.on_error <=
         (job.action == BS2MIME_ACTION_ENCODE ? ON_ERROR_TRANSLIT : ON_ERROR_REPLACE);
         options.on_error++)
        if (attempt(attempts, job))
            return TRUE;
    return FALSE;
}

/* The second way is for results without a trace, and for those of releases that recorded no
 * reading. */
static gboolean attempt_direction(Attempts *attempts, gboolean encodes, Format format,
                                  gboolean trusts_trace)
{
    Bs2mimeOptions options = *attempts->job->options;
    Job job = {.action = encodes ? BS2MIME_ACTION_ENCODE : BS2MIME_ACTION_DECODE,
               .mbox = attempts->job->mbox,
               .model = attempts->new,
               .trusts_trace = trusts_trace};

    options.format = format;
    if (trusts_trace) {
        options.from = options.to = options.fallback = options.assume = (CharsetChoice){0};
        options.records = (Records){0};
        options.newline = (Newline){0};
        options.presentation = (Presentation){0};
        options.ascii_headers = FALSE;
    }
    if (attempt_policies(attempts, job, options))
        return TRUE;
    options.detect = TRUE;
    return !trusts_trace && !encodes && attempt_policies(attempts, job, options);
}

static gboolean attempt_as_mail(Attempts *attempts, int *encodes)
{
    Format given = attempts->job->options->format;
    gboolean first = g_atomic_int_get(encodes),
             may_be_quoted = attempts->job->mbox != MBOX_NONE && given == FORMAT_AUTO;

    for (int way = 0; way < (may_be_quoted ? 8 : 4); way++) {
        gboolean direction = first != (way & 1);

        if (attempt_direction(attempts, direction, way & 4 ? FORMAT_MBOXRD : given, !(way & 2))) {
            if (direction != first)
                g_atomic_int_set(encodes, direction);
            return TRUE;
        }
    }
    return FALSE;
}

static void take_parts(Bs2mimeReport *report, const Bs2mimeReport *found)
{
    for (guint i = 0; i < found->parts->len; i++)
        g_ptr_array_add(report->parts, bs2mime_part_ref(found->parts->pdata[i]));
    report->is_changed = TRUE;
    report->is_message = found->is_message;
    report->is_host_file = found->is_host_file;
    report->converted = found->converted;
    report->message_id = g_strdup(found->message_id);
}

/* An edit can give the text of another reading, so only the user can vouch for this one. */
static void tell_other_reading(Bs2mimeReport *report)
{
    g_autofree char *reading = reading_describe(report_last_part(report)->reading);

    report_warn(report, NULL, "other-reading",
                "it is the original as read in %s, which recognition would not choose", reading);
}

gboolean proof_check(const Job *job, Span old, Span new, int *encodes, GError **error)
{
    Attempts attempts = {job, old, new, NULL, 0, NULL};

    if (!span_equals(old, new, &attempts.error)) {
        gboolean is_file = job->mbox == MBOX_NONE,
                 is_text_first = is_file && !job->report->is_message;

        if ((is_text_first && attempt_as_told(&attempts)) || attempt_as_mail(&attempts, encodes) ||
            (is_file && attempt_as_told(&attempts))) {
            take_parts(job->report, attempts.last);
        } else if (is_file && attempt_other_readings(&attempts)) {
            take_parts(job->report, attempts.last);
            tell_other_reading(job->report);
        } else if (!attempts.error) {
            g_auto(Comparer) unchanged = comparer_for(new);
            span_copy(old, &unchanged.sink, &attempts.error);

            g_autofree char *problem = g_strdup_printf(
                "altered: it is neither the original nor a conversion of that, "
                "from its offset %" G_GINT64_FORMAT " on%s",
                MAX(attempts.matched, unchanged.matched),
                is_text_first ? " (if it was converted with options, give them here too)" : "");
            report_keep(job->report, NULL, CAUSE_ALTERED, problem, NULL, NULL);
        }
    }
    bs2mime_report_unref(attempts.last);
    if (attempts.error)
        g_propagate_error(error, attempts.error);
    return !attempts.error;
}
