#include "detect/recognition.h"

#include "detect/bytes.h"
#include "detect/columns.h"
#include "filters/repair.h"
#include "filters/transport.h"
#include "io/window.h"

#define TEXT_LEAST   16 /* bytes */
#define SCRIPT_LEAST 40 /* for text that is valid ASCII as well */
#define WORDS_LEAST  32 /* in a row; by chance that comes once in 10^16 bytes */

typedef struct {
    gsize all, blanks, alphanumeric, punctuation, variant, strays, zeros, line_ends, ascii_ends,
        high;
} Shares;

static Shares count_shares(const guint8 *data, gsize size)
{
    Shares shares = {.all = size};
    gsize counts[256] = {0};

    for (gsize at = 0; at < size; at++)
        counts[data[at]]++;
    for (guint byte = 0; byte < 256; byte++) {
        /* On these, the Latin sets have punctuation too, or most of them do. */
        gboolean is_sign = (byte < 0x80 && (byte & 15) >= 0xA) || byte == 0xBB || byte == 0xBC ||
                           byte == 0xBD || byte == 0xFB || byte == 0xFD;

        if (ebcdic_is_alphanumeric(byte))
            shares.alphanumeric += counts[byte];
        else if (byte > EBCDIC_BLANK)
            *(ebcdic_is_variant(byte) && !is_sign ? &shares.variant : &shares.punctuation) +=
                counts[byte];
        shares.strays += ebcdic_is_stray(byte) ? counts[byte] : 0;
        shares.high += byte >= 0x80 ? counts[byte] : 0;
    }
    shares.blanks = counts[EBCDIC_BLANK];
    shares.zeros = counts[0];
    shares.line_ends = counts[EBCDIC_NL] + counts[EBCDIC_LF];
    shares.ascii_ends = counts['\n'];
    return shares;
}

/* Whether there is text among the bytes, be there binary fields too. */
static gboolean has_words(const Shares *shares)
{
    gsize others = shares->all - shares->zeros;

    return others >= 2 * (gsize)TEXT_LEAST &&
           (shares->alphanumeric * 10 >= others ||
            (shares->alphanumeric >= 8 && shares->alphanumeric * 2 >= others - shares->blanks)) &&
           (shares->blanks + shares->alphanumeric) * 10 >= others * 6 &&
           shares->blanks * 50 >= others;
}

static gboolean is_mostly_ascii(const Shares *shares)
{
    return shares->variant * 10 <= shares->all && shares->alphanumeric > shares->variant * 3 &&
           shares->alphanumeric * 4 >= shares->punctuation;
}

/* It turns away nearly all that is not EBCDIC, before more is read. */
static gboolean may_be_ebcdic(Head head)
{
    Shares shares = count_shares(head.data, MIN(head.size, EVIDENCE_HEAD));

    return (shares.strays - shares.ascii_ends) * 20 <= shares.all + 40 || has_words(&shares) ||
           layout_find_prefixes(head, &(Records){0}) || head.in_transport;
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

static Found judge_bytes(const Evidence *evidence, const Question *question,
                         const Findings *findings)
{
    const GString *head = evidence->head;
    Shares shares = count_shares((guint8 *)head->str, head->len);
    gboolean has_breaks = shares.blanks + shares.line_ends > 0 || shares.alphanumeric >= 64;

    if (has_fields(evidence, &shares, findings->reading.records) ||
        (shares.zeros > 0 && !is_mostly_ascii(&shares) && !has_words(&shares)))
        return has_words(&shares) ? FOUND_DATA : FOUND_OTHER;
    if (question->is_announced)
        return FOUND_TEXT;

    gboolean is_utf8 = shares.high == 0 || g_utf8_validate_len(head->str, head->len, NULL);
    if (is_mostly_ascii(&shares) && has_breaks && !is_utf8 && shares.all >= TEXT_LEAST)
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

static gboolean find_fixed_records(const Question *question, Head head, Findings *findings,
                                   GError **error)
{
    Measure all = {{measure, FALSE}, question->full_size, {0}};

    if (head.is_all ? !sink_write(&all.sink, head.data, head.size, error)
                    : all.size == 0 && !question->read(question->content, &all.sink, error))
        return FALSE;
    if (ebcdic_is_line_end(all.last[1]) || (all.last[1] == '\n' && head.in_transport))
        all.size -= all.last[0] == EBCDIC_CR ? 2 : 1;

    /* It takes more to say that line ends are none. */
    Columns columns = columns_find(head.data, MIN(head.size, all.size), all.size);
    if (columns.length > 0 &&
        (layout_lacks_line_ends(head) || (columns.is_sure && all.size % columns.length == 0))) {
        findings->reading.records.kind = RECORDS_FIXED;
        findings->reading.records.length = (guint32)columns.length;
        findings->is_length_doubtful = !columns.is_sure;
    }
    return TRUE;
}

/* As print servers write them. */
static gboolean has_ascii_line_ends(Head head)
{
    if (head.in_transport || !memchr(head.data, '\n', head.size))
        return FALSE;

    Shares shares = count_shares(head.data, head.size);
    return shares.line_ends == 0 &&
           (shares.strays - shares.zeros) * 2 < shares.ascii_ends * 3 + 6 &&
           (is_mostly_ascii(&shares) || shares.blanks * 25 >= shares.all);
}

static gboolean find_layout(const Question *question, Head head, Findings *findings, GError **error)
{
    Records *records = &findings->reading.records;

    *records = question->records;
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

    LineStarts starts = layout_read_starts(head, *records);
    findings->may_have_keys = starts.has_keys;
    if (records->print == PRINT_UNSET) {
        records->print = starts.certain;
        findings->possible_print = starts.possible;
    }
    return TRUE;
}

static gboolean gather(const Question *question, Findings *findings, Evidence *evidence,
                       gboolean *has_bad_print, GError **error)
{
    const Charset *neutral = layout_neutral_charset();
    g_auto(Chain) chain = chain_to(&evidence->sink);

    evidence_init(evidence);
    if (question->in_transport && findings->reading.records.kind < RECORDS_VARIABLE)
        chain_add(&chain, repair_filter_new(neutral));
    if ((question->in_transport || findings->line_end) &&
        records_are_lines(findings->reading.records))
        chain_add(&chain, transport_filter_new(neutral));

    GMimeFilter *print = layout_add_reader(&chain, findings->reading.records, neutral,
                                           question->in_transport, FAULT_REPLACE);
    if (!question->read(question->content, &chain.sink, error) ||
        (!question->full_size && !chain_finish(&chain, error)))
        return FALSE;
    evidence_finish(evidence);
    *has_bad_print = print && (filter_get_fault(print) || print_filter_count_unprinted(print) > 0);
    findings->has_bad_record = chain_count_faults(&chain) > 0;
    return TRUE;
}

static void find_charset(const Question *question, const Evidence *evidence, Findings *findings)
{
    const Candidates *candidates = &findings->candidates;
    Shares shares = count_shares((guint8 *)evidence->head->str, evidence->head->len);
    gboolean needs_proof = !question->is_announced && !is_mostly_ascii(&shares);

    findings->reading.charset = question->charset;
    if (!question->charset || needs_proof)
        findings->candidates = candidates_rank(evidence, &question->choices);

    /* Other data can pass for a script that is not Latin, until it is read. */
    if (needs_proof && !candidates->is_plausible && (shares.all < 200 || shares.high == 0))
        findings->kind = FOUND_OTHER;
    if (!question->charset && candidates->count == 1 && candidates->is_plausible)
        findings->reading.charset = candidates->list[0].charset;
    findings->reading = findings_reading(findings, findings->reading.charset);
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
    g_auto(Evidence) evidence = {0};
    gboolean has_bad_print;

    *findings = (Findings){.reading.records = question->records};
    if (!question->read(question->content, &collector.sink, error))
        return FALSE;

    Head head = {(guint8 *)start->str, start->len,
                 !collector.sink.has_enough && !question->full_size, question->in_transport};
    if (!question->is_announced && !may_be_ebcdic(head))
        return TRUE;
    if (!find_layout(question, head, findings, error) ||
        !gather(question, findings, &evidence, &has_bad_print, error))
        return FALSE;

    /* What looked like print control at the start has proved not to be. */
    if (has_bad_print && question->records.print == PRINT_UNSET) {
        findings->reading.records.print = PRINT_UNSET;
        evidence_clear(&evidence);
        if (!gather(question, findings, &evidence, &has_bad_print, error))
            return FALSE;
    }

    if (!findings->line_end)
        findings->line_end = find_line_end(&evidence, head, findings->reading.records);
    findings->has_zoned_numbers = evidence.signs > 0;
    findings->starts_with_tag =
        evidence.head->str[strspn(evidence.head->str, "\x40\x15\x25\x0D")] == 0x4C;
    findings->kind = judge_bytes(&evidence, question, findings);
    if (findings->kind == FOUND_TEXT)
        find_charset(question, &evidence, findings);
    return TRUE;
}

gboolean recognise_words(const guint8 *data, gsize size)
{
    gsize run = 0, blanks = 0, letters = 0;

    for (gsize at = 0; at < size; at++) {
        if (ebcdic_is_stray(data[at]) || ebcdic_is_variant(data[at])) {
            run = blanks = letters = 0;
            continue;
        }
        blanks += data[at] == EBCDIC_BLANK;
        letters += ebcdic_is_alphanumeric(data[at]) != FALSE;
        if (++run >= WORDS_LEAST && blanks >= 2 && letters >= 8 &&
            (blanks + letters) * 4 >= run * 3)
            return TRUE;
    }
    return FALSE;
}

gboolean recognition_read_span(gconstpointer span, Sink *sink, GError **error)
{
    return span_copy(*(const Span *)span, sink, error);
}
