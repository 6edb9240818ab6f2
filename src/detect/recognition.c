#include "detect/recognition.h"

#include "detect/bytes.h"
#include "detect/columns.h"
#include "filters/repair.h"
#include "filters/transport.h"
#include "io/window.h"

#define TEXT_LEAST   16 /* bytes */
#define SCRIPT_LEAST 40 /* for text that is valid ASCII as well */

typedef struct {
    gsize all, blanks, alphanumeric, punctuation, variant, strays, zeros, line_ends, high;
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
    return shares;
}

/* Whether there is text among the bytes, be there binary fields too. */
static gboolean has_words(const Shares *shares)
{
    gsize others = shares->all - shares->zeros;

    return others >= 2 * (gsize)TEXT_LEAST && shares->alphanumeric * 10 >= others &&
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

    return shares.strays * 20 <= shares.all + 40 || has_words(&shares) ||
           layout_find_prefixes(head, &(Records){0}) || head.in_transport;
}

static Found judge_bytes(const Evidence *evidence, const Question *question,
                         const Findings *findings)
{
    const GString *head = evidence->head;
    Shares shares = count_shares((guint8 *)head->str, head->len);
    guint64 printed = evidence->size * (shares.all - shares.blanks) / MAX(shares.all, 1);
    gboolean has_breaks = shares.blanks + shares.line_ends > 0 || shares.alphanumeric >= 64;

    /* In records, a control in every few is a field. */
    if (evidence->counts[0] || evidence->strays > printed / 200 + (printed >= 40) ||
        (!records_are_lines(findings->records) && shares.strays >= 2 &&
         shares.strays * 4 > shares.line_ends))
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
    Measure all = {{measure, FALSE}, 0, {0}};

    if (head.is_all ? !sink_write(&all.sink, head.data, head.size, error)
                    : !question->read(question->content, &all.sink, error))
        return FALSE;
    if (ebcdic_is_line_end(all.last[1]) || (all.last[1] == '\n' && head.in_transport))
        all.size -= all.last[0] == EBCDIC_CR ? 2 : 1;

    Columns columns = columns_find(head.data, MIN(head.size, all.size), all.size);
    if (columns.length > 0) {
        findings->records.kind = RECORDS_FIXED;
        findings->records.length = (guint32)columns.length;
        findings->is_length_doubtful = !columns.is_sure;
    }
    return TRUE;
}

static gboolean find_layout(const Question *question, Head head, Findings *findings, GError **error)
{
    Records *records = &findings->records;

    *records = question->records;
    if (records->kind > RECORDS_AUTO) {
        layout_refine(head, records);
    } else if (!layout_find_prefixes(head, records)) {
        records->kind = RECORDS_LINES;
        if (layout_may_be_fixed(head) && !find_fixed_records(question, head, findings, error))
            return FALSE;
    }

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
    if (question->in_transport && findings->records.kind < RECORDS_VARIABLE)
        chain_add(&chain, repair_filter_new(neutral));
    if (question->in_transport && records_are_lines(findings->records))
        chain_add(&chain, transport_filter_new(neutral));

    GMimeFilter *print = layout_add_reader(&chain, findings->records, neutral,
                                           question->in_transport, FAULT_REPLACE);
    if (!question->read(question->content, &chain.sink, error) || !chain_finish(&chain, error))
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

    findings->charset = question->charset;
    findings->declares_charset = candidates_find_declared(evidence->head) != NULL;
    if (!question->charset || needs_proof)
        findings->candidates = candidates_rank(evidence, &question->choices);

    /* Other data can pass for a script that is not Latin, until it is read. */
    if (needs_proof && !candidates->is_plausible && (shares.all < 200 || shares.high == 0))
        findings->kind = FOUND_OTHER;
    if (!question->charset && candidates->count == 1 && candidates->is_plausible)
        findings->charset = candidates->list[0].charset;

    if (findings->charset && evidence->counts[EBCDIC_LF] != evidence->counts[EBCDIC_NL]) {
        guint8 used = evidence->counts[EBCDIC_LF] ? EBCDIC_LF : EBCDIC_NL;

        if (charset_for_lines(findings->charset, (Newline){0}).to_unicode[used] != '\n')
            findings->newline.byte = used;
    }
}

gboolean recognise(const Question *question, Findings *findings, GError **error)
{
    g_autoptr(GString) start = g_string_new(NULL);
    Collector collector = collector_for(start, LAYOUT_HEAD);
    g_auto(Evidence) evidence = {0};
    gboolean has_bad_print;

    *findings = (Findings){.records = question->records};
    if (!question->read(question->content, &collector.sink, error))
        return FALSE;

    Head head = {(guint8 *)start->str, start->len, !collector.sink.has_enough,
                 question->in_transport};
    if (!question->is_announced && !may_be_ebcdic(head))
        return TRUE;
    if (!find_layout(question, head, findings, error) ||
        !gather(question, findings, &evidence, &has_bad_print, error))
        return FALSE;

    /* What looked like print control at the start has proved not to be. */
    if (has_bad_print && question->records.print == PRINT_UNSET) {
        findings->records.print = PRINT_UNSET;
        evidence_clear(&evidence);
        if (!gather(question, findings, &evidence, &has_bad_print, error))
            return FALSE;
    }

    /* A reader has made all line ends alike. */
    if (records_are_lines(findings->records) && records_need_reader(findings->records)) {
        evidence.counts[EBCDIC_LF] = memchr(head.data, EBCDIC_LF, head.size) != NULL;
        evidence.counts[EBCDIC_NL] = memchr(head.data, EBCDIC_NL, head.size) != NULL;
    }
    findings->strays = evidence.strays;
    findings->kind = judge_bytes(&evidence, question, findings);
    if (findings->kind == FOUND_TEXT)
        find_charset(question, &evidence, findings);
    return TRUE;
}

gboolean recognition_read_span(gconstpointer span, Sink *sink, GError **error)
{
    return span_copy(*(const Span *)span, sink, error);
}
