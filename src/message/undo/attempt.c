#include "message/undo/attempt.h"

#include "charset/builtin.h"
#include "charset/utf8.h"
#include "detect/charset/known.h"
#include "io/compare.h"
#include "message/undo/back-up.h"
#include "message/undo/marker.h"
#include "options/check.h"

typedef struct {
    Runner runner;
    Span text;
    Sink *sink;
} Streamer;

static gboolean stream(Runner *runner, BodyPipeline *pipeline, GError **error)
{
    const Streamer *streamer = (Streamer *)runner;
    g_autoptr(Input) input = input_new_span(streamer->text);

    return body_stream(pipeline, input, streamer->sink, error);
}

/* The model has it as its last field, after all that the plan has. */
static gboolean plan_marker(Conversion *conversion, const Job *job, GError **error)
{
    const Plan *plan = conversion_innermost(conversion);
    g_auto(Header) planned = {0};
    g_auto(Header) model = {0};

    if (!plan->root || !plan->model)
        return TRUE;
    if (!plan_read_header(plan, plan->root, &planned, error) ||
        !entity_read_header(plan->model, &model, error))
        return FALSE;
    return model.fields->len != planned.fields->len + 1 ||
           !field_is(header_at(&model, planned.fields->len), MARKER_FIELD) ||
           back_up_plan(conversion, job, error);
}

gboolean attempt(Attempts *attempts, Job job)
{
    if (attempts->error || !options_check(job.options, job.action, NULL))
        return FALSE;

    g_auto(Comparer) comparer = comparer_for(attempts->new);
    Streamer streamer = {{stream}, attempts->old, &comparer.sink};
    g_auto(Conversion) conversion = {0};
    g_autoptr(GError) problem = NULL;

    bs2mime_report_unref(attempts->last);
    job.report = attempts->last = report_new(attempts->job->report->file, job.options);
    job.runner = job.action == BS2MIME_ACTION_TEXT ? &streamer.runner : NULL;

    gboolean is_written = conversion_plan(&conversion, &job, attempts->old, &problem) &&
                          job.report->is_changed &&
                          (job.runner || (plan_marker(&conversion, &job, &problem) &&
                                          conversion_write(&conversion, &comparer.sink, &problem)));

    /* A writer that is cut short may take that for an error. */
    if (window_check(&comparer.window, &attempts->error) && !comparer.sink.has_enough)
        attempts->error = g_steal_pointer(&problem);
    attempts->matched = MAX(attempts->matched, comparer.matched);
    return is_written && !attempts->error && comparer_is_equal(&comparer);
}

static gboolean attempt_text(Attempts *attempts, const Bs2mimeOptions *options,
                             const Reading *reading)
{
    g_auto(Window) window = window_on(attempts->new);
    Bs2mimeOptions marked = *options;

    marked.presentation.has_bom = window_has(&window, attempts->new.start, UTF8_BOM);
    return attempt(attempts, (Job){&marked, BS2MIME_ACTION_TEXT, .reading = reading});
}

/* As for one file, and as in a tree. */
gboolean attempt_as_told(Attempts *attempts)
{
    static const OnError policies[] = {ON_ERROR_KEEP, ON_ERROR_REPLACE, ON_ERROR_TRANSLIT};
    Bs2mimeOptions options = *attempts->job->options, in_tree;

    for (gsize i = 0; i < (options.to.is_set ? 3u : 2u); i++) {
        options.on_error = policies[i];
        in_tree = options;
        in_tree.records.kind = RECORDS_AUTO;
        if (attempt_text(attempts, &options, NULL) ||
            (options.from.charset && !options.records.kind &&
             attempt_text(attempts, &in_tree, NULL)))
            return TRUE;
    }
    return FALSE;
}

static gboolean attempt_layouts(Attempts *attempts, const Charset *charset, const GArray *layouts,
                                guint64 key)
{
    Bs2mimeOptions options = *attempts->job->options;

    options.from = (CharsetChoice){TRUE, .charset = charset};
    options.on_error = ON_ERROR_REPLACE;
    if (attempt_text(attempts, &options, NULL))
        return TRUE;
    for (guint i = 0; i < layouts->len; i++) {
        Reading reading = g_array_index(layouts, Reading, i);

        reading.charset = charset;
        for (reading.records.key_length = 0; reading.records.key_length <= key;
             reading.records.key_length += USUAL_KEY)
            for (reading.records.print = PRINT_NONE; reading.records.print <= PRINT_MACHINE;
                 reading.records.print++)
                if (attempt_text(attempts, &options, &reading))
                    return TRUE;
    }
    return FALSE;
}

static void add_layout(GArray *layouts, Reading layout)
{
    for (guint i = 0; i < layouts->len; i++)
        if (records_frame_alike(g_array_index(layouts, Reading, i).records, layout.records))
            return;
    g_array_append_val(layouts, layout);
}

/* Those that recognition has thought of, and the length that gives a record for each line. */
static GArray *list_layouts(Attempts *attempts, const Bs2mimeReading *found)
{
    GArray *layouts = g_array_new(FALSE, FALSE, sizeof(Reading));
    guint64 size = (guint64)span_size(attempts->old);
    Tally text = tally_for(NULL, FALSE);

    add_layout(layouts, found->how);
    for (Bs2mimeReading *const *rival = bs2mime_reading_get_rivals(found); *rival; rival++)
        add_layout(layouts, (*rival)->how);
    add_layout(layouts, (Reading){.records.kind = RECORDS_LINES});
    if (span_copy(attempts->new, &text.sink, &attempts->error) && text.line_ends > 0 &&
        size % text.line_ends == 0 && size / text.line_ends <= RECORD_MAX)
        add_layout(layouts, (Reading){.records = {RECORDS_FIXED,
                                                  .length = (guint32)(size / text.line_ends)}});

    /* It may be no line end in another charset. */
    for (guint i = 0; i < layouts->len && *found->newline; i++)
        g_array_index(layouts, Reading, i).newline.byte =
            (guint8)g_ascii_strtoull(found->newline, NULL, 16);
    return layouts;
}

/* A file has no place to record a correction, so the readings that a user may choose are searched.
 */
gboolean attempt_other_readings(Attempts *attempts)
{
    const Bs2mimePart *part = attempts->last ? report_last_part(attempts->last) : NULL;
    const GPtrArray *tables = attempts->job->options->tables;

    if (!part || !part->reading || attempts->error)
        return FALSE;

    g_autoptr(GArray) layouts = list_layouts(attempts, part->reading);
    const Charset *recognised = part->reading->how.charset;
    guint64 key = 0;

    /* Else any file would pass that has lost the start of each line. */
    for (Bs2mimeReading *const *rival = bs2mime_reading_get_rivals(part->reading); *rival; rival++)
        key = MAX(key, (*rival)->how.records.key_length);

    if (recognised && attempt_layouts(attempts, recognised, layouts, key))
        return TRUE;
    for (guint i = 0; tables && i < tables->len; i++)
        if (attempt_layouts(attempts, tables->pdata[i], layouts, key))
            return TRUE;
    for (guint i = 0; builtin_at(i); i++)
        if (attempt_layouts(attempts, builtin_at(i), layouts, key))
            return TRUE;
    for (guint i = 0; known_at(i); i++)
        if (known_at(i)->page && known_charset(known_at(i)) &&
            attempt_layouts(attempts, known_charset(known_at(i)), layouts, key))
            return TRUE;
    return FALSE;
}
