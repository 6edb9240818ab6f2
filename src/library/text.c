#include "library/text.h"

#include "detect/archive.h"
#include "detect/describe.h"
#include "filters/foreign.h"
#include "io/error.h"
#include "io/window.h"
#include "recode/diagnosis.h"
#include "report/advice.h"

typedef struct {
    Sink sink;
    Collector head; /* the input's start, which is gone from a pipe once it is converted */
    Chain chain;
    GMimeFilter *print;

    const Bs2mimeOptions *options;
    Bs2mimeReport *report;
    BodyPipeline how;         /* its charsets, newline, records and policy */
    gboolean ends_lines;      /* line ends are converted as such, and not only by the table */
    const char *wide_charset; /* what a byte-order mark announces; NULL for none */
} Text;

static gboolean refuse(const Text *text, const Diagnosis *diagnosis, GError **error)
{
    const char *name = text->report->file, *hint = diagnosis->hint;

    return fail(error, BS2MIME_ERROR_DATA, "%s%s%s%s%s%s", name ? name : "", name ? ": " : "",
                diagnosis->problem, hint ? " (try " : "", hint ? hint : "", hint ? ")" : "");
}

static const char *find_wide_charset(Head head)
{
    if (head.size >= 4 &&
        (memcmp(head.data, "\xFF\xFE\0\0", 4) == 0 || memcmp(head.data, "\0\0\xFE\xFF", 4) == 0))
        return "UTF-32";
    return bytes_start_with(head.data, head.size, "\xFF\xFE") ||
                   bytes_start_with(head.data, head.size, "\xFE\xFF")
               ? "UTF-16"
               : NULL;
}

static gboolean is_unicode(const Text *text, Head head)
{
    const char *end;

    return text->wide_charset || g_utf8_validate_len((const char *)head.data, head.size, &end) ||
           (!head.is_all && (const guint8 *)end + 4 > head.data + head.size);
}

static gboolean take_findings(Text *text, Span all, Head head, GError **error)
{
    Question question = question_for_span(&all, text->options);
    const Archive *archive = archive_identify(head.data, head.size);
    Findings findings;

    if (archive && !is_unicode(text, head)) {
        g_auto(Diagnosis) named = {g_strconcat("the input is ", archive->name, NULL),
                                   g_strdup(archive->command), FALSE};
        return refuse(text, &named, error);
    }
    question.is_announced = question.charset || !is_unicode(text, head);
    if (!recognise(&question, &findings, error))
        return FALSE;
    if (!question.charset && findings.kind != FOUND_TEXT && is_unicode(text, head)) {
        if (!text->options->to.charset && !*text->options->to.foreign && head.size > 0)
            report_warn(text->report, NULL, "the input is not EBCDIC, but %s",
                        text->wide_charset ? text->wide_charset : "ASCII or UTF-8");
        return TRUE;
    }
    if (question.charset && findings.kind != FOUND_TEXT) {
        findings.kind = FOUND_TEXT;
        findings.charset = question.charset;
    }
    if (!findings_are_clear(&findings)) {
        g_auto(Diagnosis) doubt = diagnose_doubt(&findings, FALSE);
        g_autofree char *found = doubt.problem;

        doubt.problem = g_strconcat("the input is ", found, NULL);
        if (findings.kind == FOUND_OTHER)
            doubt.hint = g_strdup(HINT_FROM);
        return refuse(text, &doubt, error);
    }

    g_autofree char *rest = findings_describe_rest(&findings);
    if (rest)
        report_warn(text->report, NULL, "%s", rest);
    text->how.from = findings.charset;
    text->how.records = findings.records;
    text->how.newline = text->options->newline.byte ? text->options->newline : findings.newline;
    return text->ends_lines = TRUE;
}

static gboolean look_at_input(Text *text, Input *input, GError **error)
{
    const Bs2mimeOptions *options = text->options;
    gboolean recognises =
        !options->from.is_set || (options->from.charset && options->records.kind == RECORDS_AUTO);
    gboolean has_prefixes = options->from.charset && options->records.kind >= RECORDS_VARIABLE;
    Head head = {0};
    Span span;

    /* From a pipe, take no more than is needed: it may be long before there is more. */
    if (!input_peek(input,
                    recognises     ? INPUT_ALL
                    : has_prefixes ? LAYOUT_HEAD
                                   : 4,
                    &span, &head.is_all, error))
        return FALSE;

    g_auto(Window) window = window_on(span);
    head.data = window_at(&window, span.start, LAYOUT_HEAD, &head.size);
    head.is_all &= (gint64)head.size == span_size(span);
    text->wide_charset = find_wide_charset(head);
    if (!window_check(&window, error))
        return FALSE;
    if (strcmp(options->from.foreign, "UTF-16") == 0 && head.size > 0 && !text->wide_charset)
        return fail(error, BS2MIME_ERROR_DATA,
                    "the input has no byte-order mark, which UTF-16 needs");
    if (has_prefixes)
        layout_refine(head, &text->how.records);
    return !recognises || take_findings(text, span, head, error);
}

static gboolean writes_ebcdic(const Text *text)
{
    return text->how.to && !text->how.to->is_foreign;
}

/* Returns the table that is still to be read; NULL for UTF-8. */
static const Charset *add_reader(Text *text, const Charset *from)
{
    const BodyPipeline *how = &text->how;
    const char *foreign = text->options->from.foreign;

    if (from)
        text->print = layout_add_reader(&text->chain, how->records, from, FALSE, how->policy);
    if (from && !from->is_multibyte)
        return from;
    if (!*foreign || strcmp(foreign, "UTF-16") == 0)
        foreign = text->wide_charset;
    if (from)
        chain_add_multibyte_reader(&text->chain, from, text->ends_lines, how->policy);
    else if (foreign)
        chain_add(&text->chain, foreign_filter_new(foreign, how->policy));
    return NULL;
}

static gboolean build(Text *text, GError **error)
{
    const BodyPipeline *how = &text->how;
    const Bs2mimeOptions *options = text->options;
    Records written = writes_ebcdic(text) ? options->records : (Records){0};
    gboolean writes_records = written.kind == RECORDS_FIXED || written.kind == RECORDS_VARIABLE;
    Charset lines =
        how->from && text->ends_lines ? charset_for_lines(how->from, how->newline) : (Charset){0};
    const Charset *from = how->from && text->ends_lines ? &lines : how->from;

    if ((records_need_reader(how->records) && charset_lacks_line_end(from, (Newline){0})) ||
        (writes_records && charset_lacks_line_end(how->to, (Newline){0})))
        return fail(error, BS2MIME_ERROR_OPTION, "--records needs a table that has a line end");

    from = add_reader(text, from);
    chain_add(
        &text->chain,
        recode_filter_new(&(Recoding){
            .from = from,
            .to = how->to,
            .policy = how->policy,
            .newline = writes_records || !writes_ebcdic(text) ? (Newline){0} : options->newline,
            .folds_crlf = text->ends_lines || (writes_records && !from),
            .tidies = TRUE,
        }));
    if (*options->to.foreign)
        chain_add(&text->chain, foreign_writer_new(options->to.foreign, how->policy));
    chain_add_records_writer(&text->chain, written, how->to, how->policy);
    return TRUE;
}

static gboolean text_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Text *text = (Text *)sink;
    gboolean is_written =
        sink_write(&text->head.sink, data, size, error) &&
        (text->chain.sink.has_enough || sink_write(&text->chain.sink, data, size, error));

    sink->has_enough = text->chain.sink.has_enough && text->head.sink.has_enough;
    return is_written;
}

static void warn_of_layout(const Text *text)
{
    const Charset *from = text->how.from;
    Head head = {(guint8 *)text->head.text->str, text->head.text->len, !text->head.sink.has_enough,
                 FALSE};
    gboolean has_nl = memchr(head.data, EBCDIC_NL, head.size) != NULL;
    Records records = {0};

    if (text->ends_lines || !records_are_lines(text->how.records))
        return;
    if (!from && writes_ebcdic(text) &&
        (memmem(head.data, head.size, "\r\n", 2) ||
         (text->wide_charset && memmem(head.data, head.size, "\r\0\n", 3))))
        report_warn(text->report, NULL,
                    "lines end in CRLF, and the CR is converted too (try --newline=15)");
    if (!from)
        return;

    if (layout_find_prefixes(head, &records)) {
        g_autofree char *name = records_name(records);
        report_warn(
            text->report, NULL,
            "the input looks like records, and their prefixes are converted too (try --records=%s)",
            name);
    } else if (has_nl && from->to_unicode[EBCDIC_NL] == 0x85 && !writes_ebcdic(text)) {
        report_warn(text->report, NULL,
                    "lines end in 0x15, which is U+0085 in %s (try --newline=15)", from->name);
    } else if (!has_nl && memchr(head.data, EBCDIC_LF, head.size) &&
               from->to_unicode[EBCDIC_NL] == '\n' && from->to_unicode[EBCDIC_LF] != '\n') {
        report_warn(text->report, NULL, PROBLEM_LINE_ENDS " (try --newline=25)");
    }
}

/* `whole` is all of the input, or has no source. */
static gboolean refuse_fault(Text *text, const Fault *fault, Span whole, GError **error)
{
    g_autoptr(Source) head = source_new_memory(text->head.text->str, text->head.text->len);
    Span span = text->head.sink.has_enough ? whole : source_span(head);
    Question question = question_for_span(&span, text->options);

    text->how.dry_run.fault = *fault;

    g_auto(Diagnosis) diagnosis =
        diagnose_fault(&text->how, span.source ? &question : NULL, text->options, FALSE);
    if (!span.source && fault->kind == FAULT_UNDEFINED_BYTE)
        diagnosis.hint = g_strdup("without --from, to have the input recognised");
    return refuse(text, &diagnosis, error);
}

static gboolean convert(Text *text, Input *input, GError **error)
{
    gboolean is_all;

    if (!look_at_input(text, input, error) || !build(text, error))
        return FALSE;

    Span whole = input_ahead(input, &is_all);
    if (!input_copy(input, &text->sink, error) ||
        (!text->chain.sink.has_enough && !chain_finish(&text->chain, error)))
        return FALSE;

    const Fault *fault = chain_first_fault(&text->chain);
    if (fault && text->how.policy == FAULT_STOP)
        return refuse_fault(text, fault, is_all ? whole : (Span){0}, error);
    if (fault) {
        g_autofree char *losses = describe_losses(fault, chain_count_faults(&text->chain));
        report_warn(text->report, NULL, "%s", losses);
    }
    if (text->print && print_filter_count_unprinted(text->print) > 0)
        report_warn(text->report, NULL, PROBLEM_UNPRINTED,
                    print_filter_count_unprinted(text->print));
    warn_of_layout(text);
    return text->report->warnings->len == 0 || options_report(text->options, text->report, error);
}

gboolean text_convert(Input *input, const char *name, Sink *sink, const Bs2mimeOptions *options,
                      GError **error)
{
    g_autoptr(Bs2mimeReport) report = report_new(name);
    g_autoptr(GString) head = g_string_new(NULL);
    Text text = {{text_write, FALSE},
                 collector_for(head, LAYOUT_HEAD),
                 chain_to(sink),
                 .options = options,
                 .report = report,
                 .how = {.from = options->from.charset,
                         .to = options->to.charset,
                         .newline = options->newline,
                         .records = options->records,
                         .policy = options_policy(options)},
                 .ends_lines = options->newline.byte || (records_are_lines(options->records) &&
                                                         (options->records.kind == RECORDS_LINES ||
                                                          records_need_reader(options->records)))};

    report->is_message = FALSE;

    gboolean is_done = convert(&text, input, error);
    chain_clear(&text.chain);
    return is_done;
}
