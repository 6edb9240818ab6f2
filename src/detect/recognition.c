#include "detect/recognition.h"

#include "detect/content/bytes.h"
#include "detect/content/shares.h"
#include "detect/layout/columns.h"
#include "detect/layout/line-starts.h"
#include "filters/transfer/repair.h"
#include "filters/transport.h"
#include "io/window.h"

#define SCRIPT_LEAST 40 /* bytes, for text that is valid ASCII as well */

/* What passes the first look only as records may, must be records. */
static gboolean may_be_ebcdic(Head head)
{
    if (!shares_allow_ebcdic(head.data, head.size))
        return FALSE;
    if (head.size <= 4 || (head.data[0] >= '\t' && head.data[3]))
        return TRUE;

    Shares shares = shares_count(head.data, MIN(head.size, EVIDENCE_HEAD));
    return (shares.strays - shares.ascii_ends) * 20 <= shares.all + 40 ||
           shares_have_words(&shares) || layout_find_prefixes(head, &(Records){0});
}

/* A few controls are accidents. Fields come in record after record. */
static gboolean has_fields(const Evidence *evidence, const Shares *shares, Records records)
{
    const guint8 *head = (guint8 *)evidence->head->str;
    guint64 printed =
        evidence->size * (shares->all - shares->blanks - shares->zeros) / MAX(shares->all, 1);
    gsize flawed = 0;
    gboolean is_flawed = FALSE;

    for (gsize at = 0; evidence->strays > 0 && at < shares->all; at++) {
        flawed += is_flawed && ebcdic_is_line_end(head[at]);
        is_flawed = !ebcdic_is_line_end(head[at]) && (is_flawed || evidence_is_stray(head + at));
    }
    if (evidence->strays * 10 > printed || (flawed >= 2 && flawed == shares->line_ends))
        return TRUE;
    if (records_are_lines(records) && shares->line_ends * 100 > shares->all)
        return evidence->strays > 3 + printed / 30;
    return evidence->strays > 3 + printed / 200 || flawed > 3 + shares->line_ends / 8;
}

static Found judge_bytes(const Evidence *evidence, Shares shares, const Question *question,
                         const Findings *findings)
{
    const GString *head = evidence->head;
    gboolean has_breaks = shares.blanks + shares.line_ends > 0 || shares.alphanumeric >= 64;

    if (has_fields(evidence, &shares, findings->reading.records) ||
        (shares.zeros > 0 && !shares_are_plain(&shares) && !shares_have_words(&shares)))
        return shares_have_words(&shares) ? FOUND_DATA : FOUND_OTHER;
    if (question->is_announced)
        return FOUND_TEXT;

    gboolean is_utf8 = shares.high == 0 || g_utf8_validate_len(head->str, head->len, NULL);
    if (shares_are_plain(&shares) && has_breaks && !is_utf8 &&
        (shares.all >= TEXT_LEAST || findings->reading.records.kind == RECORDS_FIXED))
        return FOUND_TEXT;

    /* Hebrew can be valid ASCII, and so can a row of "@". */
    return shares.blanks >= 2 && (shares.blanks + shares.line_ends) * 25 >= shares.all &&
                   (is_utf8 ? shares.all >= SCRIPT_LEAST && shares.variant * 4 >= shares.all
                            : shares.all >= TEXT_LEAST)
               ? FOUND_TEXT
               : FOUND_OTHER;
}

/* Counts the bytes, and keeps the last two. */
typedef struct {
    Sink sink;
    guint64 size;
    guint8 last[2];
} Measure;

static gboolean measure(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    Measure *self = (Measure *)sink;

    self->size += size;
    self->last[0] = size > 1 ? data[size - 2] : self->last[1];
    self->last[1] = data[size - 1];
    return TRUE;
}

/* It takes more to say that line ends are none. Lines of one length make columns too. */
static gboolean outweighs_line_ends(Columns columns, Head head, const Measure *all)
{
    if (!columns.is_sure || all->size % columns.length != 0)
        return FALSE;

    gsize count = shares_count(head.data, head.size).line_ends;
    return count * 2 <= head.size / columns.length &&
           (columns.is_shown || (count == 1 && all->last[1] == EBCDIC_BLANK));
}

static gboolean find_fixed_records(const Question *question, Head head, Findings *findings,
                                   GError **error)
{
    Measure all = {{measure, FALSE}, question->full_size, {0}};

    if (head.is_all ? !sink_write(&all.sink, head.data, head.size, error)
                    : all.size == 0 && !question->read(question->content, &all.sink, error))
        return FALSE;
    if (ebcdic_is_line_end(all.last[1]) || (all.last[1] == '\n' && head.in_transport))
        all.size -= all.last[0] == EBCDIC_CR ? 2 : 1;

    Columns columns = columns_find(head.data, MIN(head.size, all.size), all.size);
    if (columns.length > 0 &&
        (layout_lacks_line_ends(head) || outweighs_line_ends(columns, head, &all))) {
        findings->reading.records.kind = RECORDS_FIXED;
        findings->reading.records.length = (guint32)columns.length;
        findings->is_length_doubtful = !columns.is_sure;
    }
    return TRUE;
}

/* As print servers write them. Each line may have a byte of print control too. */
static gboolean has_ascii_line_ends(Head head)
{
    if (head.in_transport || !memchr(head.data, '\n', head.size))
        return FALSE;

    Shares shares = shares_count(head.data, head.size);
    return shares.line_ends == 0 &&
           (shares.strays - shares.zeros) * 2 < shares.ascii_ends * 4 + 6 &&
           (shares_are_plain(&shares) || shares.blanks * 25 >= shares.all);
}

static gboolean find_layout(const Question *question, Head head, Findings *findings, GError **error)
{
    Records *records = &findings->reading.records;

    if (records->kind > RECORDS_AUTO)
        layout_refine(head, records);
    else
        layout_find_prefixes(head, records);

    gboolean is_ascii = records_are_lines(*records) && has_ascii_line_ends(head);
    head.in_transport |= is_ascii;
    if (records->kind <= RECORDS_AUTO) {
        records->kind = RECORDS_LINES;
        if (layout_may_be_fixed(head) && !find_fixed_records(question, head, findings, error))
            return FALSE;
    }
    findings->line_end = is_ascii && records_are_lines(*records) ? '\n' : 0;
    return TRUE;
}

/* One pass over all of the content. */
typedef struct {
    Evidence evidence;
    LineStarts starts;
    gboolean has_fault;
} Pass;

static void pass_clear(Pass *pass)
{
    evidence_clear(&pass->evidence);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Pass, pass_clear)

static gboolean gather(Pass *pass, const Question *question, Head head, Records records,
                       gboolean has_ascii_ends, GError **error)
{
    const Charset *neutral = layout_neutral_charset();
    StartsCounter counter;
    g_auto(Chain) chain = chain_to(&counter.sink);

    evidence_clear(&pass->evidence);
    evidence_init(&pass->evidence);
    starts_init(&counter, 0, &pass->evidence.sink);
    if (question->in_transport && records.kind < RECORDS_VARIABLE)
        chain_add(&chain, repair_filter_new(neutral));
    if ((question->in_transport || has_ascii_ends) && records_are_lines(records))
        chain_add(&chain, transport_filter_new(neutral));

    GMimeFilter *print =
        layout_add_reader(&chain, records, neutral, question->in_transport, FAULT_REPLACE);
    if (head.is_all ? !chain_finish_with(&chain, head.data, head.size, error)
                    : !question->read(question->content, &chain.sink, error) ||
                          (!question->full_size && !chain_finish(&chain, error)))
        return FALSE;
    evidence_finish(&pass->evidence);
    pass->starts = starts_judge(&counter, records);
    pass->has_fault =
        chain_count_faults(&chain) > 0 || (print && question->records.print == PRINT_UNSET &&
                                           print_filter_count_unprinted(print) > 0);
    return TRUE;
}

/* A column of print control is no evidence about the charset, so the text is then read again. */
static gboolean gather_text(Pass *pass, const Question *question, Head head, Findings *findings,
                            GError **error)
{
    Records *records = &findings->reading.records, without = *records;

    if (!gather(pass, question, head, *records, findings->line_end, error))
        return FALSE;

    LineStarts starts = pass->starts;
    findings->has_bad_record = pass->has_fault;
    findings->may_have_keys = starts.has_keys;
    findings->may_lose_indent = question->records.kind <= RECORDS_AUTO &&
                                records->kind == RECORDS_VARIABLE && head.data[2] == EBCDIC_BLANK &&
                                head.data[3] == EBCDIC_BLANK && starts.is_indented;
    if (records->print != PRINT_UNSET || !(starts.certain || starts.possible))
        return TRUE;

    without.print = starts.certain;
    if (starts.certain && !gather(pass, question, head, without, findings->line_end, error))
        return FALSE;
    if (starts.certain && (!pass->has_fault || findings->has_bad_record)) {
        *records = without;
        return TRUE;
    }
    findings->possible_print = MAX(starts.certain, starts.possible);
    without.print = PRINT_UNSET;
    without.key_length++;
    if (!gather(pass, question, head, without, findings->line_end, error))
        return FALSE;

    /* It stays in the text, so the charset must have its bytes. */
    for (guint byte = 0; byte < 256; byte++)
        pass->evidence.occurs[byte] |= starts.firsts[byte];
    return TRUE;
}

static void find_charset(const Question *question, const Evidence *evidence, const Shares *shares,
                         Findings *findings)
{
    const Candidates *candidates = &findings->candidates;
    gboolean needs_proof = !question->is_announced && !shares_are_plain(shares);

    if (!question->charset || needs_proof)
        findings->candidates = candidates_rank(evidence, &question->choices);

    /* Other data can pass for a script that is not Latin, until it is read. */
    if (needs_proof && !candidates->is_plausible && (shares->all < 200 || shares->high == 0))
        findings->kind = FOUND_OTHER;
    if (question->charset)
        findings->candidates.is_guess = FALSE;
    findings->reading =
        findings_reading(findings, question->charset ? question->charset : candidates->chosen);
}

Reading findings_reading(const Findings *findings, const Charset *charset)
{
    guint8 end = findings->line_end;
    gboolean is_other =
        charset && end && charset_for_lines(charset, (Newline){0}).to_unicode[end] != '\n';

    return (Reading){charset, findings->reading.records, {is_other ? end : 0, FALSE}};
}

/* Returns the byte that ends lines. Inside records, it says nothing about the charset. */
static guint8 find_line_end(Evidence *evidence, Head head, Records records)
{
    gboolean has_lf = evidence->occurs[EBCDIC_LF], has_nl = evidence->occurs[EBCDIC_NL];

    /* A reader has made all line ends alike. */
    if (records_are_lines(records) && records_need_reader(records)) {
        has_lf = memchr(head.data, EBCDIC_LF, head.size) != NULL;
        has_nl = memchr(head.data, EBCDIC_NL, head.size) != NULL;
    }
    evidence->occurs[EBCDIC_LF] = has_lf && records_are_lines(records);
    evidence->occurs[EBCDIC_NL] = has_nl != FALSE;
    if (has_lf)
        return has_nl && records_are_lines(records) ? 0 : EBCDIC_LF;
    return has_nl ? EBCDIC_NL : 0;
}

gboolean recognise(const Question *question, Findings *findings, GError **error)
{
    g_autoptr(GString) start = g_string_new(NULL);
    Collector collector = collector_for(start, LAYOUT_HEAD);
    g_auto(Pass) pass = {0};

    *findings = (Findings){.reading.records = question->records};
    if (!question->read(question->content, &collector.sink, error))
        return FALSE;

    Head head = {(guint8 *)start->str, start->len,
                 !collector.sink.has_enough && !question->full_size, question->in_transport};
    if (!question->is_announced && !may_be_ebcdic(head))
        return TRUE;
    if (!find_layout(question, head, findings, error) ||
        !gather_text(&pass, question, head, findings, error))
        return FALSE;

    Evidence *evidence = &pass.evidence;
    Shares shares = shares_count((guint8 *)evidence->head->str, evidence->head->len);

    if (!findings->line_end)
        findings->line_end = find_line_end(evidence, head, findings->reading.records);
    findings->has_zoned_numbers = evidence->signs > 0;
    findings->starts_with_tag =
        evidence->head->str[strspn(evidence->head->str, "\x40\x15\x25\x0D")] == 0x4C;
    findings->kind = judge_bytes(evidence, shares, question, findings);
    if (findings->kind == FOUND_TEXT)
        find_charset(question, evidence, &shares, findings);
    if (!findings->candidates.is_unexpected || findings->possible_print != PRINT_BS2000)
        return TRUE;

    /* A column that the site's charsets cannot read is no text. */
    Question printed = *question;
    Findings other;

    printed.records.print = PRINT_BS2000;
    if (!recognise(&printed, &other, error))
        return FALSE;
    if (!other.candidates.is_unexpected && !other.has_bad_record)
        *findings = other;
    return TRUE;
}

gboolean recognition_read_span(gconstpointer span, Sink *sink, GError **error)
{
    return span_copy(*(const Span *)span, sink, error);
}
