#include "detect/layout.h"

#include "charset/builtin.h"
#include "detect/bytes.h"
#include "detect/columns.h"
#include "filters/recode.h"
#include "filters/transport.h"

#define KEY_LENGTH 8      /* as EDT writes line numbers */
#define LINE_USUAL 255    /* the longest line of a listing or a program */
#define TEXT_MAX   0x4000 /* a length from here on starts with a byte of text */

typedef struct {
    gsize count; /* records before the first flaw */
    gboolean is_exact, has_data;
    gboolean has_filler; /* the two bytes after a length are not text */
} Tiling;

static Tiling tile(Head head, Records records, gsize most)
{
    gsize prefix = records_prefix_size(records), at = 0, block_end = 0;
    gboolean has_control = FALSE, has_only_blanks = TRUE;
    Tiling tiling = {0};

    for (gsize size; at + prefix <= head.size; at += size) {
        const guint8 *start = head.data + at;
        gboolean is_block = records.kind == RECORDS_BLOCKED && at == block_end;

        size = records_stated_size(records, start);
        if (size < prefix || (size >= most && !is_block) ||
            (at < block_end && at + size > block_end))
            break;
        if (is_block) {
            block_end = at + size;
            size = prefix;
        } else if (at + size <= head.size) {
            tiling.count++;
            tiling.has_data |= size > prefix && start[size - 1] >= EBCDIC_BLANK;
            has_control |= prefix > 2 && start[3] < EBCDIC_BLANK && start[3] != EBCDIC_TAB;
            has_only_blanks &= prefix > 2 && start[2] == EBCDIC_BLANK && start[3] == EBCDIC_BLANK;
        }
    }

    gsize left = head.size - MIN(at, head.size);
    tiling.has_filler = has_control || has_only_blanks;
    tiling.is_exact =
        !head.is_all ? left < prefix
                     : at <= head.size && at >= block_end &&
                           left == (head.in_transport ? line_end_length(head.data + at, left) : 0);
    return tiling;
}

gboolean layout_may_have_prefixes(const guint8 *data, gsize size)
{
    return size >= 2 &&
           (data[0] < EBCDIC_BLANK || (size > 4 && data[4] < EBCDIC_BLANK && !data[3]));
}

gboolean layout_find_prefixes(Head head, Records *records)
{
    /* Where two tile the same bytes, the first reads less of them as text. */
    static const Records kinds[] = {
        {.kind = RECORDS_BLOCKED}, {.kind = RECORDS_VARIABLE},
        {.kind = RECORDS_LENGTH4}, {.kind = RECORDS_LENGTH4, .counts_prefix = TRUE},
        {.kind = RECORDS_LENGTH2}, {.kind = RECORDS_LENGTH2, .counts_prefix = TRUE},
    };

    if (!layout_may_have_prefixes(head.data, head.size))
        return FALSE;
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(kinds); i++) {
        Records kind = kinds[i % G_N_ELEMENTS(kinds)];
        Tiling tiling = tile(head, kind, TEXT_MAX);

        /* Text that starts with an empty line could pass for one record by chance. */
        gsize least = i >= G_N_ELEMENTS(kinds) ? 3 : ebcdic_is_stray(*head.data) ? 1 : 2;

        if (tiling.count >= least && tiling.has_data && (tiling.is_exact || least == 3) &&
            (tiling.has_filler || kind.kind >= RECORDS_LENGTH2)) {
            records->kind = kind.kind;
            records->counts_prefix = kind.counts_prefix;
            return TRUE;
        }
    }
    return FALSE;
}

void layout_refine(Head head, Records *records)
{
    Records other = *records;

    if (records->kind == RECORDS_VARIABLE) {
        other.kind = RECORDS_BLOCKED;

        Tiling blocks = tile(head, other, TEXT_MAX);
        if (blocks.count > 0 && blocks.has_filler &&
            (blocks.is_exact || blocks.count > 1 || head.data[4] == 0))
            *records = other;
    } else if (records->kind >= RECORDS_LENGTH2) {
        other.counts_prefix = TRUE;

        Tiling without = tile(head, *records, G_MAXSIZE), with = tile(head, other, G_MAXSIZE);
        if (head.is_all && with.is_exact != without.is_exact ? with.is_exact
                                                             : with.count > without.count)
            *records = other;
    }
}

static gboolean ends_line(Head head, gsize at)
{
    return ebcdic_is_line_end(head.data[at]) || (head.in_transport && head.data[at] == '\n');
}

/* It looks back from the furthest place where a line may end, and so skips most bytes. */
static gboolean has_longer_line(Head head, gsize most)
{
    for (gsize start = 0, at; start + most < head.size; start = at + 1)
        for (at = start + most; !ends_line(head, at); at--)
            if (at == start)
                return TRUE;
    return FALSE;
}

gboolean layout_has_lines(Head head, Records records)
{
    gsize line_ends = 0, start = 0;

    for (gsize at = 0; at < head.size; at++) {
        guint8 byte = head.data[at];

        if (byte == '\n' && head.in_transport) {
            /* A transport may break the text between fixed records. */
            gsize length = at - start - (at > start && head.data[at - 1] == '\r');
            line_ends += records.kind != RECORDS_FIXED || length % records.length != 0;
            start = at + 1;
        } else if (ebcdic_is_stray(byte)) {
            return FALSE;
        }
        line_ends += ebcdic_is_line_end(byte) != FALSE;
    }
    if (records.kind == RECORDS_FIXED && (!head.is_all || head.size % records.length == 0) &&
        has_longer_line(head, 2 * (gsize)records.length) && !ends_line(head, head.size - 1) &&
        columns_may_exist(head.data, head.size))
        return FALSE;
    if (records.kind == RECORDS_FIXED)
        return line_ends > 1 || (line_ends == 1 && head.size % records.length > 2) ||
               (line_ends == 1 && head.size <= records.length + 1);
    return head.size > 0 && !(head.is_all && tile(head, records, G_MAXSIZE).is_exact);
}

gboolean layout_lacks_line_ends(Head head)
{
    gsize line_ends = 0;

    for (gsize at = 0; at + 1 < head.size && line_ends * 2000 <= head.size; at++)
        line_ends += ends_line(head, at) != FALSE;
    return line_ends * 2000 <= head.size;
}

gboolean layout_may_be_fixed(Head head)
{
    gboolean is_cards = head.is_all && head.size > 0 && !ends_line(head, head.size - 1) &&
                        (head.size % 80 == 0 || head.size % 133 == 0);

    return (is_cards || has_longer_line(head, LINE_USUAL) || layout_lacks_line_ends(head)) &&
           columns_may_exist(head.data, head.size);
}

const Charset *layout_neutral_charset(void)
{
    static Charset charset;
    static gsize is_ready;

    if (g_once_init_enter(&is_ready)) {
        charset = charset_for_lines(builtin_find(DEFAULT_CHARSET), (Newline){EBCDIC_LF, FALSE});
        g_once_init_leave(&is_ready, 1);
    }
    return &charset;
}

GMimeFilter *layout_add_reader(Chain *chain, Records records, const Charset *charset,
                               gboolean in_transport, FaultPolicy policy)
{
    if (records_need_reader(records))
        chain_add(chain, records_reader_new(records, charset, in_transport, policy));
    if (records.print <= PRINT_NONE)
        return NULL;
    chain_add_growing(chain, print_filter_new(records.print, charset, policy), PRINT_GROWTH);
    return chain->links[chain->length - 1].filter;
}

typedef struct {
    gsize lines, printed, letters;
    gsize words; /* lines that start as a word or a list's number does */
    gsize controls, rising;
    gsize proofs; /* like `controls`, first bytes that no text has there, but less surely so */
    gsize firsts[256];
    gsize valid[PRINT_MACHINE + 1];
    gsize keys, digits; /* lines with a rising key; with digits for a given one */
    const guint8 *last, *previous;
} Starts;

static gboolean starts_with_digits(const guint8 *line, gsize length, gsize count)
{
    for (gsize i = 0; i < count; i++)
        if (i == length || !ebcdic_is_digit(line[i]))
            return FALSE;
    return TRUE;
}

static void note_line(Starts *starts, const guint8 *line, gsize length, gsize key)
{
    if (starts_with_digits(line, length, KEY_LENGTH) &&
        (!starts->last || memcmp(starts->last, line, KEY_LENGTH) < 0)) {
        starts->keys++;
        starts->last = line;
    }
    starts->digits += starts_with_digits(line, length, key) != FALSE;
    starts->rising +=
        length >= key && (!starts->previous || memcmp(starts->previous, line, key) <= 0);
    starts->previous = length >= key ? line : NULL;
    starts->lines++;
    if (length <= key)
        return;

    guint8 first = line[key], next = length > key + 1 ? line[key + 1] : EBCDIC_BLANK;
    starts->printed++;
    starts->firsts[first]++;
    starts->letters += ebcdic_is_letter(first) != FALSE;

    starts->words += ebcdic_is_letter(first)
                         ? ebcdic_is_letter(next) && next < 0xC0
                         : ebcdic_is_digit(first) && (next == 0x4B || next == 0x5D);
    starts->controls += ebcdic_is_stray(first) != FALSE;

    /* 0x41 is a no-break space, and 0x42 to 0x49 are small letters, or Greek or Hebrew ones. */
    starts->proofs += first > EBCDIC_BLANK && first <= 0x49 && !ebcdic_is_variant(next) &&
                      (first == 0x41 ? length > key + 1
                                     : next >= 0xC0 || (first == 0x42 && next == EBCDIC_BLANK));
    for (PrintControl kind = PRINT_BS2000; kind <= PRINT_MACHINE; kind++) {
        Feed feed = print_control_feed(kind, first);

        starts->valid[kind] += feed.is_valid && (!feed.only_moves || next == EBCDIC_BLANK);
    }
}

static LineStarts judge_starts(const Starts *starts, Records records)
{
    const gsize *firsts = starts->firsts, printed = starts->printed;
    gboolean is_proved = starts->controls > 0 || (starts->proofs > 0 && starts->words == 0);
    gboolean is_bs2000 = starts->valid[PRINT_BS2000] == printed &&
                         (starts->letters - firsts[0xC1] - firsts[0x81]) * 4 <= printed;
    gboolean is_asa =
        firsts[EBCDIC_BLANK] + firsts[0xF1] + firsts[0xF0] + firsts[0x60] + firsts[0x4E] == printed;
    LineStarts result = {
        .has_keys = starts->keys == starts->lines && starts->keys >= 2 && records.key_length == 0,
        .allows_keys =
            starts->digits == starts->lines ||
            (!records_are_lines(records) && starts->rising == starts->lines && starts->lines > 1),
        .allows_print = records.print <= PRINT_NONE || starts->controls > 0 ||
                        (starts->valid[records.print] == printed &&
                         (is_proved || (starts->words * 4 < printed && starts->letters < printed &&
                                        (is_asa || records.print != PRINT_ASA ||
                                         !records_are_lines(records)))))};

    /* Both kinds have 0x01 and 0x09, but as the end of a plain line only one each. */
    if (starts->controls > 0 && starts->valid[PRINT_MACHINE] == printed &&
        (!is_bs2000 || firsts[0x09] > firsts[0x01]))
        result.certain = PRINT_MACHINE;
    else if (is_proved && is_bs2000 && printed > 1)
        result.certain = PRINT_BS2000;
    else if (printed >= 3 && firsts[EBCDIC_BLANK] + firsts[0xC1] == printed && firsts[0xC1] > 0 &&
             firsts[EBCDIC_BLANK] > firsts[0xC1] && !records_are_lines(records))
        result.possible = PRINT_BS2000;
    else if (printed >= 2 && !result.has_keys && firsts[0xF1] + firsts[0xF0] > 0 &&
             firsts[0xF1] + firsts[0xF0] < printed && is_asa && starts->words == 0)
        result.possible = PRINT_ASA;
    return result;
}

LineStarts layout_read_starts(Head head, Records records)
{
    g_autoptr(GString) text = g_string_new(NULL);
    Collector collector = collector_for(text, G_MAXSIZE);
    g_auto(Chain) chain = chain_to(&collector.sink);
    Records plain = {records.kind, records.length, records.counts_prefix, PRINT_NONE, 0};
    Starts starts = {0};

    if (head.in_transport && records_are_lines(records))
        chain_add(&chain, transport_filter_new(layout_neutral_charset()));
    chain_add(&chain,
              records_reader_new(plain, layout_neutral_charset(), head.in_transport, FAULT_STOP));
    if (head.is_all)
        chain_finish_with(&chain, head.data, head.size, NULL);
    else
        sink_write(&chain.sink, head.data, head.size, NULL);

    const guint8 *at = (guint8 *)text->str, *end = at + text->len, *line_end;
    for (; (line_end = memchr(at, EBCDIC_NL, (gsize)(end - at))); at = line_end + 1)
        note_line(&starts, at, (gsize)(line_end - at), records.key_length);
    return judge_starts(&starts, records);
}
