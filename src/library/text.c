#include "library/text.h"

#include "io/error.h"
#include "mailbox/run/compressed.h"
#include "message/bare-archive.h"
#include "message/undo/back-up.h"
#include "report/advice.h"

/* No more than the output's buffer holds back, so a pipe does not wait any longer for it. */
#define SAMPLE 32768

typedef struct {
    Runner runner;
    Input *input;
    Sink *sink;
} Streamer;

static gboolean stream(Runner *runner, BodyPipeline *pipeline, GError **error)
{
    const Streamer *streamer = (Streamer *)runner;

    return body_stream(pipeline, streamer->input, streamer->sink, error);
}

static gboolean stream_text(Job job, Input *input, Sink *sink, GError **error)
{
    const Bs2mimeOptions *options = job.options;
    gboolean recognises =
        !options->from.is_set || (options->from.charset && options->records.kind == RECORDS_AUTO);
    g_auto(Conversion) conversion = {0};
    gboolean is_all;
    Span span;

    if (!input_peek(input, recognises ? INPUT_ALL : SAMPLE, &span, &is_all, error))
        return FALSE;
    if (!is_all)
        span = input_ahead(input, &is_all);

    Streamer streamer = {{stream}, input, sink};
    job.runner = &streamer.runner;
    job.is_sample = !is_all;
    return conversion_plan(&conversion, &job, span, error);
}

/* A backup's name needs the result, and the backup must be on the disk before that is written. */
static gboolean back_up_text(const Job *job, Span span, GError **error)
{
    g_autoptr(Bs2mimeReport) report = report_new(job->report->file, job->options);
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    g_autoptr(Input) input = input_new_span(span);
    g_auto(Conversion) conversion = {.input = span};
    Tally tally = tally_for(checksum, FALSE);
    Job dry = *job;

    dry.report = report;
    return stream_text(dry, input, &tally.sink, error) &&
           (!report->is_changed ||
            (back_up_plan_file(&conversion, job, g_checksum_get_string(checksum), error) &&
             back_up(&conversion, NULL, error)));
}

/* Each is a file of its own, with its own rule and its own report. With a `gap`, its name comes
 * first. */
static gboolean convert_member(const Job *archive, const Member *member, const char *gap,
                               Sink *sink, GError **error)
{
    g_autofree char *path =
        g_build_filename(archive->report->file ? archive->report->file : "", member->name, NULL);
    g_autofree char *heading = !gap ? NULL : g_strdup_printf("%s==> %s <==\n", gap, member->name);
    g_autoptr(Bs2mimeReport) report = report_new(path, archive->options);
    g_autoptr(Input) input = input_new_span(member->content);
    g_auto(Ruling) ruling = {0};
    Job job = {archive->options, BS2MIME_ACTION_TEXT, .report = report};

    ruling_for_file(&ruling, &job);
    return ruling.passes || ((!heading || sink_write(sink, heading, strlen(heading), error)) &&
                             stream_text(job, input, sink, error) && text_report(&job, error));
}

static gboolean convert_members(const Job *job, const Archive *archive, Input *input, Sink *sink,
                                GError **error)
{
    g_auto(Members) members = members_new(&job->options->max, &job->report->unpacked);
    gboolean is_all;
    Span span;

    if (job->replaces_input)
        return fail(error, BS2MIME_ERROR_OPTION,
                    "%s: it is %s, and must not be replaced by a part of its content",
                    job->report->file, archive->name);
    if (!input_peek(input, INPUT_ALL, &span, &is_all, error) ||
        !bare_archive_open(job, archive, span, &members, error))
        return FALSE;
    if (members.list->len == 0 && !members.exceeded) {
        g_autofree char *problem =
            g_strdup_printf("it is %s with no host file%s%s%s", archive->name,
                            job->options->members ? " of that name (without its directories)" : "",
                            members.problems->len ? " that can be read: " : "",
                            members.problems->len ? (char *)members.problems->pdata[0] : "");
        report_keep(job->report, NULL, CAUSE_NOT_TEXT, problem, NULL, NULL);
    }
    for (guint i = 0; i < members.list->len; i++)
        if (!convert_member(job, &g_array_index(members.list, Member, i),
                            members.list->len == 1 ? NULL
                            : i == 0               ? ""
                                                   : "\n",
                            sink, error))
            return FALSE;
    if (members.damage && !job->options->members && options_policy(job->options) == FAULT_STOP)
        report_keep(job->report, NULL, CAUSE_MALFORMED, members.damage, NULL,
                    hint_untried("on-error", "replace"));
    return TRUE;
}

static gboolean convert(const Job *job, Input *input, Sink *sink, GError **error)
{
    const Archive *archive = NULL;
    gboolean is_all;
    Span span;

    if (job->options->unpack && !(input_peek(input, ARCHIVE_SAMPLE, &span, &is_all, error) &&
                                  members_find_archive(span, &archive, error)))
        return FALSE;
    if (archive && archive->format)
        return convert_members(job, archive, input, sink, error);
    return (!job->backs_up || !job->options->backup_dir || !sink ||
            (input_peek(input, INPUT_ALL, &span, &is_all, error) &&
             back_up_text(job, span, error))) &&
           stream_text(*job, input, sink, error);
}

/* It is measured first, since half a text cannot be taken back from a pipe. */
static gboolean convert_plain(const Job *job, Input *input, Sink *sink, GError **error)
{
    const Limits *max = &job->options->max;
    gboolean is_all;
    Span span = {0};

    if (job->options->has_max_size &&
        !input_peek(input, (gint64)max->size + 1, &span, &is_all, error))
        return FALSE;
    if ((guint64)span_size(span) <= max->size)
        return convert(job, input, sink, error);
    report_limit(job->report, max, LIMIT_SIZE);
    return TRUE;
}

static gboolean convert_compressed(const Run *run, const Job *job, Input *input, Sink *sink,
                                   GError **error)
{
    gboolean is_all;
    gint64 size;
    Span span;

    if (!input_peek(input, INPUT_ALL, &span, &is_all, error))
        return FALSE;

    g_auto(GzipReader) whole = gzip_reader_on(span);
    if (!compressed_check(&whole, job, FALSE, NULL, &size, error))
        return FALSE;
    if (size < 0)
        return TRUE;

    g_auto(GzipReader) reader = gzip_reader_on(span);
    g_auto(GzipWriter) writer = run->packs ? gzip_writer_to(sink, whole.info) : (GzipWriter){0};
    g_autoptr(Input) text = gzip_reader_input(&reader, size);

    return convert(job, text, run->packs ? &writer.sink : sink, error) &&
           (!run->packs || gzip_writer_finish(&writer, error));
}

gboolean text_convert(const Run *run, Input *input, Sink *sink, GError **error)
{
    Job job = run_new_job(run, run->name);
    g_autoptr(Bs2mimeReport) report = job.report;
    g_auto(Ruling) ruling = {0};
    gboolean is_gzip;

    job.replaces_input = run->replaces_text;
    ruling_for_file(&ruling, &job);
    if (ruling.passes)
        return fail(error, BS2MIME_ERROR_DATA, "%s: the rule [%s] passes it",
                    run->name ? run->name : "standard input", bs2mime_rule_get_name(report->rule));
    if (!gzip_is_ahead(input, &is_gzip, error) ||
        !(is_gzip ? convert_compressed(run, &job, input, sink, error)
                  : convert_plain(&job, input, sink, error)))
        return FALSE;
    report->output = g_strdup(run->output);
    return text_report(&job, error);
}

gboolean text_report(const Job *job, GError **error)
{
    const Bs2mimeReport *report = job->report;

    if (report->failure)
        return fail(error, BS2MIME_ERROR_DATA, "%s", report->failure);
    return (report->warnings->len == 0 &&
            !((job->options->verbose || job->options->digests) && report->is_changed)) ||
           options_report(job->options, report, error);
}
