/* bs2mime_recognise(), and the calls that read a part's original again. */
#include "io/error.h"
#include "message/conversion.h"
#include "options/check.h"

/* The facts of the whole vouch for a reading, so it is not run. */
static gboolean run_nothing(Runner *runner G_GNUC_UNUSED, BodyPipeline *pipeline,
                            GError **error G_GNUC_UNUSED)
{
    pipeline->dry_run.remarks = g_new0(Remarks, 1);
    return TRUE;
}

static Bs2mimeReading *recognise_input(Input *input, const Bs2mimeOptions *given, GError **error)
{
    Bs2mimeOptions options = *given;
    g_autoptr(Bs2mimeReport) report = report_new(NULL, given);
    Job job = {&options, BS2MIME_ACTION_TEXT, report, .runner = &(Runner){run_nothing}};
    g_auto(Conversion) conversion = {0};
    gboolean is_all;
    Span span;

    /* With only a charset, `text` would convert byte for byte. */
    if (options.from.is_set)
        options.records.kind = MAX(options.records.kind, RECORDS_AUTO);
    options.to = (CharsetChoice){0};
    options.originals = FALSE;
    if (options.from.is_set && !options.from.charset) {
        g_autofree char *name = setting_word(options.wording, "from", NULL);

        fail(error, BS2MIME_ERROR_OPTION,
             "%s must name an EBCDIC charset, since only that is recognised", name);
        return NULL;
    }
    if (!input_peek(input, INPUT_ALL, &span, &is_all, error) ||
        !conversion_plan(&conversion, &job, span, error))
        return NULL;

    const Bs2mimePart *part = report_last_part(report);
    if (part && part->reading)
        return bs2mime_reading_ref(part->reading);
    fail(error, BS2MIME_ERROR_DATA, "%s",
         report->failure         ? report->failure
         : report->warnings->len ? (char *)report->warnings->pdata[0]
                                 : "the input is empty");
    return NULL;
}

/* A filtered stream cannot tell its position. */
static gboolean is_at_start(GMimeStream *stream)
{
    return GMIME_IS_STREAM_FILTER(stream) ? is_at_start(GMIME_STREAM_FILTER(stream)->source)
                                          : g_mime_stream_tell(stream) == stream->bound_start;
}

Bs2mimeReading *bs2mime_recognise(GMimeStream *stream, const Bs2mimeOptions *options,
                                  GError **error)
{
    g_return_val_if_fail(GMIME_IS_STREAM(stream), NULL);

    g_auto(Watch) before G_GNUC_UNUSED = options_watch(options);
    gint64 position = g_mime_stream_tell(stream);
    gboolean was_at_start = is_at_start(stream);
    Input *input = input_new_stream(stream);
    Bs2mimeReading *reading = interrupt_check_cancelled(error)
                                  ? recognise_input(input, options_resolve(options), error)
                                  : NULL;

    input_free(input);

    if ((position < 0 || g_mime_stream_seek(stream, position, GMIME_STREAM_SEEK_SET) != position) &&
        was_at_start)
        g_mime_stream_reset(stream);
    return reading;
}

/* NULL for none. */
static const PartOriginal *find_original(const Bs2mimePart *part, BodyPipeline *pipeline,
                                         GError **error)
{
    const PartOriginal *original = part_record_get_details(part)->original;

    if (original)
        *pipeline = (BodyPipeline){original->unquotes, original->encoding, original->footer_start,
                                   .repairs = original->repairs, .markup = original->markup};
    else
        fail(error, BS2MIME_ERROR_OPTION,
             "the report does not hold the original of part %s; it holds those of parts that are "
             "converted or kept, if the option \"originals\" is set",
             part->number);
    return original;
}

GMimeStream *bs2mime_part_get_original(const Bs2mimePart *part, GError **error)
{
    g_return_val_if_fail(part != NULL, NULL);

    BodyPipeline pipeline;
    const PartOriginal *original = find_original(part, &pipeline, error);
    g_autoptr(Source) content = source_new_spool();
    gboolean is_damaged;

    if (!original ||
        !body_decode(&pipeline, original->stored, source_sink(content), &is_damaged, error))
        return NULL;
    if (!is_damaged)
        return span_to_stream(source_span(content), error);
    fail(error, BS2MIME_ERROR_DATA, "the %s of part %s is damaged", part->encoding, part->number);
    return NULL;
}

static GMimeStream *read_again(BodyPipeline *pipeline, Span stored, GError **error)
{
    g_autoptr(Input) input = input_new_span(stored);
    g_autoptr(Source) text = source_new_spool();

    if (charset_lacks_line_end(pipeline->from.charset, pipeline->from.newline) &&
        (records_need_reader(pipeline->from.records) || travels_as_lines(pipeline->encoding))) {
        fail(error, BS2MIME_ERROR_DATA, "the table has no line end");
        return NULL;
    }
    if (!body_stream(pipeline, input, source_sink(text), error))
        return NULL;
    if (!pipeline->dry_run.has_stopped)
        return span_to_stream(source_span(text), error);

    g_autofree char *problem = fault_describe(&pipeline->dry_run.fault);
    fail(error, BS2MIME_ERROR_DATA, "%s", problem);
    return NULL;
}

GMimeStream *bs2mime_part_try_reading(const Bs2mimePart *part, const Bs2mimeReading *reading,
                                      const Bs2mimeOptions *options, GError **error)
{
    g_return_val_if_fail(part != NULL, NULL);

    g_auto(Watch) before G_GNUC_UNUSED = options_watch(options);
    autounref GMimeStream *content = reading ? NULL : bs2mime_part_get_original(part, error);
    g_autoptr(Bs2mimeReading) found = content ? bs2mime_recognise(content, options, error) : NULL;
    g_auto(BodyPipeline) pipeline = {0};

    reading = reading ? reading : found;

    const PartOriginal *original =
        reading && reading_check(reading, error) ? find_original(part, &pipeline, error) : NULL;
    if (!original)
        return NULL;
    pipeline.from = reading->how;
    pipeline.policy = options_policy(options_resolve(options));
    return read_again(&pipeline, original->stored, error);
}
