#include "library/text.h"

#include "filters/foreign.h"
#include "io/error.h"
#include "io/window.h"
#include "recode/body.h"
#include "report/advice.h"

#define SAMPLE 4096

typedef struct {
    const char *wide_charset; /* what a byte-order mark announces; NULL for UTF-8 */
    gboolean has_crlf, has_0x25_only;
} Start;

static gboolean look_at_start(Input *input, gboolean needs_mark, Start *start, GError **error)
{
    Span span;
    gboolean is_all;

    /* From a pipe, take what has come: it may be long before there is more. */
    if (!input_peek(input, input_size(input) < 0 ? 4 : SAMPLE, &span, &is_all, error))
        return FALSE;

    g_auto(Window) window = window_on(span);
    gsize size;
    const guint8 *data = window_at(&window, span.start, SAMPLE, &size);

    size = MIN(size, SAMPLE);
    if (size >= 4 && (memcmp(data, "\xFF\xFE\0\0", 4) == 0 || memcmp(data, "\0\0\xFE\xFF", 4) == 0))
        start->wide_charset = "UTF-32";
    else if (bytes_start_with(data, size, "\xFF\xFE") || bytes_start_with(data, size, "\xFE\xFF"))
        start->wide_charset = "UTF-16";
    else if (size > 0 && needs_mark)
        return fail(error, BS2MIME_ERROR_DATA,
                    "the input has no byte-order mark, which UTF-16 needs");
    start->has_crlf =
        memmem(data, size, "\r\n", 2) || (start->wide_charset && memmem(data, size, "\r\0\n", 3));
    start->has_0x25_only = memchr(data, EBCDIC_LF, size) && !memchr(data, EBCDIC_NL, size);
    return window_check(&window, error);
}

static gboolean build(Chain *chain, const Start *start, const Bs2mimeOptions *options,
                      GError **error)
{
    const Charset *from = options->from.charset, *to = options->to.charset;
    gboolean has_records = options->records.kind != RECORDS_NONE;
    FaultPolicy policy = options_policy(options);
    Charset lines;

    if (from && options->newline.byte) {
        lines = charset_for_lines(from, options->newline);
        from = &lines;
    }
    if (has_records &&
        ((from && charset_encode(from, '\n') < 0) || (to && charset_encode(to, '\n') < 0)))
        return fail(error, BS2MIME_ERROR_OPTION, "--records needs a table that has a line end");

    if (from && has_records)
        chain_add(chain, records_reader_new(options->records, from, FALSE, policy));
    if (!from && start->wide_charset)
        chain_add(chain, foreign_filter_new(start->wide_charset, policy));
    chain_add(chain, recode_filter_new(&(Recoding){
                         .from = from,
                         .to = to,
                         .policy = policy,
                         .newline = has_records ? (Newline){0} : options->newline,
                         .folds_crlf = options->newline.byte || (has_records && !from),
                         .tidies = TRUE,
                     }));
    if (to)
        chain_add_records_writer(chain, options->records, to, policy);
    return TRUE;
}

static void warn_of_line_ends(Bs2mimeReport *report, const Start *start,
                              const Bs2mimeOptions *options)
{
    const Charset *from = options->from.charset;

    if (options->newline.byte || options->records.kind != RECORDS_NONE)
        return;
    if (!from && options->to.charset && start->has_crlf)
        report_warn(report, NULL,
                    "lines end in CRLF, and the CR is converted too (try --newline=15)");
    if (from && start->has_0x25_only && from->to_unicode[EBCDIC_NL] == '\n' &&
        from->to_unicode[EBCDIC_LF] != '\n')
        report_warn(report, NULL, PROBLEM_LINE_ENDS " (try --newline=25)");
}

gboolean text_convert(Input *input, const char *name, Sink *sink, const Bs2mimeOptions *options,
                      GError **error)
{
    g_auto(Chain) chain = chain_to(sink);
    g_autoptr(Bs2mimeReport) report = report_new(name);
    Start start = {0};

    if (!look_at_start(input, options->from.is_utf16, &start, error) ||
        !build(&chain, &start, options, error) || !input_copy(input, &chain.sink, error) ||
        (!chain.sink.has_enough && !chain_finish(&chain, error)))
        return FALSE;

    const Fault *fault = chain_first_fault(&chain);
    if (fault && options_policy(options) == FAULT_STOP) {
        g_autofree char *problem = fault_describe(fault);
        g_autofree char *hint = fault_hint(fault, options, FALSE);

        return fail(error, BS2MIME_ERROR_DATA, "%s%s%s (try %s)", name ? name : "",
                    name ? ": " : "", problem, hint);
    }
    if (fault) {
        g_autofree char *losses = describe_losses(fault, chain_count_faults(&chain));
        report_warn(report, NULL, "%s", losses);
    }
    warn_of_line_ends(report, &start, options);
    report->is_message = FALSE;
    return report->warnings->len == 0 || options_report(options, report, error);
}
