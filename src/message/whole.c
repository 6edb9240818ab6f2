#include "message/whole.h"

#include "charset/builtin.h"
#include "filters/transport.h"
#include "io/window.h"
#include "message/advice.h"
#include "message/frame.h"
#include "message/survey.h"
#include "message/traits.h"

#define SAMPLE    65536
#define EBCDIC_AT 0x7C

/* The part of the input after an ASCII "From " line. */
static Span ebcdic_part(Window *window)
{
    Span span = window->span;

    if (window_has(window, span.start, "From "))
        span.start = window_next_line(window, span.start);
    return span;
}

static void add_reader(Chain *chain, const Charset *charset, const Bs2mimeOptions *options,
                       FaultPolicy policy, gboolean is_fallback)
{
    Charset lines = charset_for_lines(charset, options->newline);

    chain_add(chain, options->records.kind == RECORDS_NONE
                         ? transport_filter_new(&lines)
                         : records_reader_new(options->records, &lines, FALSE, policy));
    chain_add(
        chain,
        recode_filter_new(&(Recoding){
            .from = &lines, .policy = policy, .folds_crlf = TRUE, .refuses_c1 = is_fallback}));
}

static gboolean extends_irv(const Charset *charset)
{
    const Charset *irv = builtin_find(DEFAULT_CHARSET);

    for (gsize byte = 0; byte < 256; byte++)
        if (irv->to_unicode[byte] != CHARSET_UNDEFINED &&
            irv->to_unicode[byte] != charset->to_unicode[byte])
            return FALSE;
    return TRUE;
}

/* A part's label may only add characters to the default. The message's own may move some too, if it
 * describes bytes that are not transfer-encoded, and if addresses stay addresses. */
static const Charset *find_label(const char *text, gsize size, const Bs2mimeOptions *options)
{
    g_auto(Header) lines = {0};

    header_init(&lines, "\n");
    header_parse(&lines, text, size);

    const char *blank = strstr(text, "\n\n"), *top_end = blank ? blank : text + size;
    const Field *encoding = header_find(&lines, "Content-Transfer-Encoding", NULL);
    g_autofree char *name = encoding && encoding->text < top_end ? field_dup_value(encoding) : NULL;
    gboolean is_encoded =
        name && g_mime_content_encoding_from_string(name) >= GMIME_CONTENT_ENCODING_BASE64;

    for (const Field *field = NULL; (field = header_find(&lines, "Content-Type", field));) {
        const Charset *charset = survey_find_label(field->text, field->size, options);

        if (charset && charset != builtin_find(DEFAULT_CHARSET) &&
            (extends_irv(charset) ||
             (field->text < top_end && !is_encoded && charset->to_unicode[EBCDIC_AT] == '@')))
            return charset;
    }
    return NULL;
}

gboolean whole_recognise(Span input, const Bs2mimeOptions *options, const Charset **charset,
                         GError **error)
{
    g_auto(Window) window = window_on(input);
    g_autoptr(GString) text = g_string_new(NULL);
    Collector collector = collector_for(text, SAMPLE);
    g_auto(Chain) chain = chain_to(&collector.sink);

    /* Field names read alike in every code page, and either line end will do for a look. */
    Charset any = charset_for_lines(builtin_find(DEFAULT_CHARSET), (Newline){EBCDIC_LF, FALSE});

    *charset = NULL;
    add_reader(&chain, &any, options, FAULT_REPLACE, FALSE);
    if (!chain_run(&chain, ebcdic_part(&window), error) || !window_check(&window, error))
        return FALSE;

    const char *header = text->str + strspn(text->str, "\n");
    if (g_str_has_prefix(header, "From ") && strchr(header, '\n'))
        header = strchr(header, '\n') + 1;

    gsize size = text->len - (gsize)(header - text->str);
    if (!frame_starts_header(header, size))
        return TRUE;

    const Charset *labelled = options->from.charset ? NULL : find_label(header, size, options);
    *charset = labelled ? labelled : options_or_default(options, options->from);
    return TRUE;
}

typedef struct {
    const Charset *charset;
    gboolean is_fallback;
    Source *text;
    guint64 losses;
    Fault fault;
} Attempt;

static void attempt_clear(Attempt *attempt)
{
    g_clear_pointer(&attempt->text, source_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Attempt, attempt_clear)

static gboolean attempt_run(Attempt *attempt, Span input, const Bs2mimeOptions *options,
                            GError **error)
{
    g_auto(Window) window = window_on(input);
    Span rest = ebcdic_part(&window), separator = {input.source, input.end, input.end};
    Sink *sink = source_sink(attempt->text = source_new_spool());
    g_auto(Chain) chain = chain_to(sink);

    /* An ASCII mbox parts its messages with an ASCII line end, which is no part of the text. */
    if (rest.start > input.start)
        rest.end = separator.start =
            MAX(rest.start, input.end - window_line_end_before(&window, input.end));

    add_reader(&chain, attempt->charset, options, options_policy(options), attempt->is_fallback);
    if (!window_check(&window, error) ||
        !span_copy((Span){input.source, input.start, rest.start}, sink, error) ||
        !chain_run(&chain, rest, error) || !span_copy(separator, sink, error))
        return FALSE;
    attempt->losses = chain_count_faults(&chain);
    if (attempt->losses > 0)
        attempt->fault = *chain_first_fault(&chain);
    return TRUE;
}

/* Whether the translation is one message in lines; if not, it reports why. */
static gboolean check_lines(Job *job, Source *text)
{
    g_auto(Window) window = window_on(source_span(text));
    gint64 start = ebcdic_part(&window).start, at = start;
    gint64 lf = window_find(&window, start, '\n');

    /* In the tables that define it, 0x25 is U+0092. */
    if (window_find_pair(&window, 0, 0xC2, 0x92) < lf) {
        report_keep(job->report, NULL, CAUSE_AMBIGUOUS, "the header's lines end in the byte 0x25",
                    "message", "--newline=25");
        return FALSE;
    }
    if (lf - start > MAIL_LINE_MAX || lf + 1 >= window.span.end) {
        report_keep(job->report, NULL, CAUSE_AMBIGUOUS, "the EBCDIC header has no line ends",
                    "message", "--records=fixed:N");
        return FALSE;
    }
    if (start == 0 || job->options->records.kind == RECORDS_NONE)
        return TRUE;

    while (at < window.span.end && !window_has(&window, at, "From "))
        at = window_next_line(&window, at);
    if (at < window.span.end)
        report_keep(job->report, NULL, CAUSE_AMBIGUOUS, "an mbox in records cannot be split",
                    "input", "\"bs2mime text --records\" first");
    return at == window.span.end;
}

gboolean whole_translate(Job *job, Span input, const Charset *charset, Source **text,
                         GError **error)
{
    const Bs2mimeOptions *options = job->options;
    g_auto(Attempt) first = {.charset = charset};
    g_auto(Attempt) second = {.charset = options->fallback.charset, .is_fallback = TRUE};
    Attempt *best = &first;

    if (!options->newline.byte && charset_encode(charset, '\n') < 0) {
        report_keep(job->report, NULL, CAUSE_AMBIGUOUS, "the table has no line end", "message",
                    "--newline=15");
        return TRUE;
    }
    if (!attempt_run(&first, input, options, error))
        return FALSE;
    if (first.losses > 0 && second.charset && charset_encode(second.charset, '\n') >= 0) {
        if (!attempt_run(&second, input, options, error))
            return FALSE;
        best = second.losses < first.losses ? &second : &first;
    }

    if (best->losses > 0 && options_policy(options) == FAULT_STOP) {
        g_autofree char *problem = fault_describe(&best->fault);
        g_autofree char *hint = fault_hint(&best->fault, options, TRUE);

        report_keep(job->report, NULL, fault_cause(&best->fault), problem, "message", hint);
        return TRUE;
    }
    if (!check_lines(job, best->text))
        return TRUE;
    if (best->losses > 0) {
        g_autofree char *losses = describe_losses(&best->fault, best->losses);
        report_warn(job->report, NULL, "%s", losses);
    }
    job->translated_from = best->charset;
    *text = g_steal_pointer(&best->text);
    return TRUE;
}

static gboolean has_binary_part(const Entity *entity, const Bs2mimeOptions *options)
{
    for (const Entity *child = entity->first_child; child; child = child->next)
        if (has_binary_part(child, options))
            return TRUE;

    g_auto(Header) header = {0};
    if (entity->first_child || !entity_read_header(entity, &header, NULL))
        return FALSE;

    g_auto(Traits) traits = traits_read(entity, &header, options);
    return traits.encoding == GMIME_CONTENT_ENCODING_BINARY &&
           !g_str_has_prefix(traits.type, "text/");
}

/* Looks before each converted body; *offset is where the search goes on. */
static gboolean has_from_line(Window *window, const Entity *entity, gint64 *offset)
{
    for (const Entity *child = entity->first_child; child; child = child->next)
        if (has_from_line(window, child, offset))
            return TRUE;
    if (!entity->recipe && entity->parent)
        return FALSE;

    gint64 end = entity->recipe ? entity->body.start : entity->body.end;
    for (; *offset < end; *offset = window_next_line(window, *offset))
        if (window_has(window, *offset, "From "))
            return TRUE;
    *offset = entity->body.end;
    return FALSE;
}

const char *whole_find_harm(const Job *job, const Entity *root, Span message)
{
    g_auto(Window) window = window_on(message);
    gint64 offset = message.start;

    if (job->keeps_translated_text)
        return "it is EBCDIC throughout, and translation would change a part that must stay";
    if (has_binary_part(root, job->options))
        return "it is EBCDIC throughout, but has a binary part that translation would damage";
    if (job->in_mbox && !job->is_on_host && has_from_line(&window, root, &offset))
        return "it is EBCDIC throughout, and a line of it would become an mbox separator";
    return window_check(&window, NULL) ? NULL : "its translation cannot be read back";
}
