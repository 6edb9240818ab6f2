#include "message/conversion.h"

#include "detect/content/archive.h"
#include "io/error.h"
#include "io/window.h"
#include "message/bare-archive.h"
#include "message/envelope.h"
#include "message/part/part-report.h"
#include "message/planner.h"
#include "message/splice.h"
#include "mime/parser.h"
#include "recode/diagnosis.h"
#include "report/advice.h"

static const Wrapper *const wrappers[] = {&emlx_wrapper, &all_ebcdic_wrapper};

static void inner_free(Conversion *inner)
{
    conversion_clear(inner);
    source_unref(inner->input.source);
    g_free(inner);
}

static gboolean plan(Conversion *conversion, const Job *job, GError **error);
static gboolean plan_bare_file(Conversion *conversion, const Job *job, GError **error);

static gboolean plan_inside(Conversion *conversion, const Wrapper *wrapper, const Job *job,
                            Span inside, GError **error)
{
    conversion->inner = g_new0(Conversion, 1);
    conversion->inner->input = inside;
    conversion->wrapper = wrapper;
    if (!plan(conversion->inner, job, error))
        return FALSE;

    Plan *innermost = conversion_innermost(conversion);
    if (!innermost->root || job->report->exceeds_limit ||
        (wrapper->review && !wrapper->review(innermost))) {
        g_clear_pointer(&conversion->inner, inner_free);
        report_undo_changes(job->report);
    }
    return TRUE;
}

static gboolean find_archive(Span input, const Archive **archive, GError **error)
{
    guint8 start[ARCHIVE_SAMPLE];
    gsize size = MIN(sizeof start, (gsize)span_size(input));

    if (!source_read(input.source, input.start, start, size, error))
        return FALSE;
    *archive = archive_identify(start, size);
    return TRUE;
}

/* Adds the warnings that `text` would give, for the rules in their hints. */
static gboolean advise_as_text(const Job *job, const Bs2mimeOptions *options, Span input,
                               GError **error)
{
    g_autoptr(Bs2mimeReport) report = report_new(job->report->file, options);
    g_auto(Conversion) conversion = {.input = input};

    if (!plan_bare_file(&conversion, &(Job){options, BS2MIME_ACTION_TEXT, .report = report}, error))
        return FALSE;
    for (guint i = 0; i < report->warnings->len; i++) {
        const Bs2mimeWarning *warning = report->warning_values->pdata[i];

        report_tell(job->report, NULL, *warning->causes, warning->text,
                    bs2mime_hint_ref(warning->hint));
    }
    return TRUE;
}

gboolean conversion_name_host_file(const Job *job, ContentReader read, Span input, GError **error)
{
    g_auto(Ruling) ruling = {0};
    Job ruled = {job->given ? job->given : job->options, BS2MIME_ACTION_INSPECT,
                 .report = job->report};
    Choice choice;

    if (job->action == BS2MIME_ACTION_INSPECT && job->depth == 0)
        ruling_for_file(&ruling, &ruled);
    if (!recognise(read, &input, ruling.options ? ruling.options : job->options, &choice, error))
        return FALSE;
    if (choice.content == HOST_NOTHING)
        return TRUE;

    const Charset *charset = choice.reading.charset;
    g_autofree char *found = choice_describe(&choice);
    g_autofree char *problem = g_strconcat("not a message, but ", found, NULL);

    job->report->is_host_file = TRUE;
    job->report->is_guess =
        choice.content == HOST_TEXT && choice.certainty == BS2MIME_CERTAINTY_GUESS;
    report_note_recognised(job->report, choice.candidates.alike, choice.candidates.count > 1);
    report_note_ebcdic(job->report, charset ? charset->name : NULL, "bare file");
    report_note_left(job->report, cause_name(CAUSE_NOT_A_MESSAGE));
    if (choice.content == HOST_DATA)
        report_note_left(job->report, cause_name(CAUSE_NOT_TEXT));
    report_keep(
        job->report, NULL, CAUSE_NOT_A_MESSAGE, problem, "input",
        hint_to_run(choice_is_readable(&choice) && !choice.is_damaged ? "\"bs2mime text\"" : NULL));
    if (job->report->is_guess && job->options->wording == WORDING_PART_RULES && read == read_span &&
        job->depth == 0)
        return advise_as_text(job, ruling.options ? ruling.options : job->options, input, error);
    return !job->options->exports || job->depth > 0 || choice.content != HOST_TEXT ||
           part_report_host_file(job, &choice, read, input, error);
}

static gboolean keep_other_input(const Job *job, Span input, const char *problem, GError **error)
{
    if (!conversion_name_host_file(job, read_span, input, error))
        return FALSE;
    if (!job->report->is_host_file)
        report_keep(job->report, NULL, CAUSE_NOT_A_MESSAGE, problem, "input", NULL);
    return TRUE;
}

/* A bare file is a part with no header. */
static gboolean plan_bare_file(Conversion *conversion, const Job *job, GError **error)
{
    Span input = conversion->input;
    Entity *root = entity_new_root();

    root->head = (Span){input.source, input.start, input.start};
    root->body = input;
    root->has_body = TRUE;
    job->report->is_message = FALSE;
    plan_init(&conversion->plan, job, root, &spliced_bodies, NULL);
    return plan_message(&conversion->plan, error);
}

/* For input that does not start as a message does. */
static gboolean unwrap(Conversion *conversion, const Job *job, const char *problem, GError **error)
{
    for (gsize i = 0; i < G_N_ELEMENTS(wrappers); i++) {
        Span inside;
        Job inner = *job;
        Unwrapping result = wrappers[i]->unwrap(&inner, conversion->input, &inside, error);

        if (result == UNWRAP_DONE && wrappers[i]->wrap && job->model.source &&
            wrappers[i]->unwrap(&inner, job->model, &inner.model, NULL) == UNWRAP_DONE)
            source_unref(inner.model.source); /* the job's owner has it */
        if (result == UNWRAP_DONE)
            return plan_inside(conversion, wrappers[i], &inner, inside, error);
        if (result != UNWRAP_OTHER)
            return result == UNWRAP_KEPT;
    }
    return keep_other_input(job, conversion->input, problem, error);
}

static gboolean parse_model(Plan *plan, gboolean is_lenient, GError **error)
{
    Envelope envelope;
    ParseResult parsed = {0};
    gboolean is_read = envelope_find(&envelope, plan->job.model, is_lenient, error) &&
                       (envelope.problem || mime_parse(&parsed, envelope.message,
                                                       &plan->job.options->max, FALSE, error));

    plan->model = parsed.root;
    return is_read;
}

static gboolean plan(Conversion *conversion, const Job *job, GError **error)
{
    gboolean is_lenient = job->options->format != FORMAT_MESSAGE || job->is_rewritten;
    Envelope envelope;
    ParseResult parsed;
    const Archive *archive = NULL;

    if ((job->mbox == MBOX_NONE && !find_archive(conversion->input, &archive, error)) ||
        !envelope_find(&envelope, conversion->input, is_lenient, error))
        return FALSE;
    if (archive && bare_archive_is_surveyed(job, archive))
        return bare_archive_survey(job, archive, conversion->input, error);
    if (archive) {
        report_archive(job->report, archive->name, archive->command);
        job->report->is_host_file = archive->is_ebcdic && job->depth == 0;
        return TRUE;
    }
    if (envelope.problem)
        return unwrap(conversion, job, envelope.problem, error);

    /* The parts around an enclosed message count. */
    Limits left = job->options->max;
    left.depth -= MIN(job->depth, left.depth);
    left.parts -= MIN(job->report->entities, left.parts);
    if (job->depth > job->options->max.depth || job->report->entities > job->options->max.parts)
        parsed =
            (ParseResult){NULL, job->depth > job->options->max.depth ? LIMIT_DEPTH : LIMIT_PARTS};
    else if (!mime_parse(&parsed, envelope.message, &left, FALSE, error))
        return FALSE;
    if (parsed.limit != LIMIT_NONE)
        report_limit(job->report, &job->options->max, parsed.limit);
    else if (!parsed.root)
        report_keep(job->report, NULL, CAUSE_MALFORMED,
                    "it is not clear where its parts begin and end", "message", NULL);
    if (!parsed.root)
        return TRUE;

    Job enveloped = *job;
    if (envelope.has_from_line && job->mbox == MBOX_NONE)
        enveloped.mbox = MBOX_ASCII;
    plan_init(&conversion->plan, &enveloped, parsed.root, &spliced_bodies, conversion_run);
    if ((job->model.source && !parse_model(&conversion->plan, is_lenient, error)) ||
        !plan_message(&conversion->plan, error))
        return FALSE;
    if (envelope.skipped && job->report->is_changed)
        report_warn(job->report, NULL, "before-header",
                    "there is %s before the header, where other programs may not expect it",
                    envelope.skipped);
    return TRUE;
}

/* No less than the size of what the plan adds, found without reading. */
static double most_added(const Plan *plan)
{
    double size = 0;

    for (const Entity *entity = plan->root; entity; entity = entity_following(entity)) {
        const Change *change = plan_change(plan, entity);

        size += (double)span_size(change->new_body) +
                (change->new_head ? (double)change->new_head->len : 0) +
                (change->pipeline ? body_most_written(change->pipeline, entity->body) : 0);
    }
    return size;
}

static gboolean check_growth(Conversion *conversion, const Job *job, GError **error)
{
    Records records = job->options->records;
    Tally tally = tally_for(NULL, FALSE);

    /* An empty line becomes a whole record, in base64, because the user has asked for it. */
    double padding = job->action == BS2MIME_ACTION_ENCODE && records.kind == RECORDS_FIXED
                         ? 1.5 * records.length
                         : 0;
    double most = (GROWTH_FACTOR + padding) *
                      (double)((guint64)span_size(conversion->input) + job->report->unpacked.size) +
                  GROWTH_SLACK;

    if (!job->report->is_changed ||
        (!conversion->inner &&
         (double)span_size(conversion->input) + most_added(&conversion->plan) <= most))
        return TRUE;
    if (!conversion_write(conversion, &tally.sink, error))
        return FALSE;
    if ((double)tally.bytes > most) {
        report_limit(job->report, &job->options->max, LIMIT_GROWTH);
        report_undo_changes(job->report);
        conversion_clear(conversion);
    }
    return TRUE;
}

gboolean conversion_plan(Conversion *conversion, const Job *job, Span input, GError **error)
{
    *conversion = (Conversion){.input = input};
    if ((guint64)span_size(input) > job->options->max.size && !job->runner) {
        report_limit(job->report, &job->options->max, LIMIT_SIZE);
        return TRUE;
    }
    return span_size(input) == 0 ||
           (job->action == BS2MIME_ACTION_TEXT
                ? plan_bare_file(conversion, job, error)
                : plan(conversion, job, error) && check_growth(conversion, job, error));
}

static gboolean write_inner(gconstpointer inner, Sink *sink, GError **error)
{
    return conversion_write(inner, sink, error);
}

static gboolean is_changed(const Conversion *conversion)
{
    return conversion_innermost((Conversion *)conversion)->job.report->is_changed;
}

gboolean conversion_write(const Conversion *conversion, Sink *sink, GError **error)
{
    if (conversion->inner && conversion->wrapper->wrap)
        return sink && is_changed(conversion)
                   ? conversion->wrapper->wrap(conversion->input, conversion->inner->input,
                                               &(Content){write_inner, conversion->inner}, sink,
                                               error)
                   : span_copy(conversion->input, sink, error);
    if (conversion->inner)
        return conversion_write(conversion->inner, sink, error);
    if (conversion->new_rest)
        return sink_write(sink, conversion->new_start->str, conversion->new_start->len, error) &&
               span_copy(source_span(conversion->new_rest), sink, error);
    return sink && conversion->plan.root
               ? splice_write(&conversion->plan, conversion->input, sink, error)
               : span_copy(conversion->input, sink, error);
}

gboolean conversion_run(const Job *job, Span input, Sink *sink, GError **error)
{
    g_auto(Conversion) conversion = {0};

    return conversion_plan(&conversion, job, input, error) &&
           (!job->report->is_changed || conversion_write(&conversion, sink, error));
}

Plan *conversion_innermost(Conversion *conversion)
{
    return conversion->inner ? conversion_innermost(conversion->inner) : &conversion->plan;
}

void conversion_clear(Conversion *conversion)
{
    plan_clear(&conversion->plan);
    g_clear_pointer(&conversion->inner, inner_free);
    g_clear_pointer(&conversion->new_rest, source_unref);
    g_clear_pointer(&conversion->backup_dir, g_free);
    g_clear_pointer(&conversion->backup_name, g_free);
    if (conversion->ruling)
        ruling_clear(conversion->ruling);
    g_clear_pointer(&conversion->ruling, g_free);
    if (conversion->new_start)
        g_string_free(g_steal_pointer(&conversion->new_start), TRUE);
}

gboolean conversion_check(const Job *job, GError **error)
{
    return !job->report->refusal || job_inspects(job) ||
           fail(error, BS2MIME_ERROR_DATA, "%s", job->report->refusal);
}
