#include "detect/layout/line-starts.h"

#include "charset/kernels.h"
#include "detect/content/bytes.h"
#include "filters/transport.h"

#define KEY_LENGTH 8 /* as EDT writes line numbers */

enum { NEW_PAGE = 0xC1, PAGE_AFTER = 0x81, ASA_PAGE = 0xF1, ASA_SKIP = 0xF0 };

static gboolean starts_with_digits(const guint8 *line, gsize length, gsize count)
{
    for (gsize i = 0; i < count; i++)
        if (i == length || !ebcdic_is_digit(line[i]))
            return FALSE;
    return TRUE;
}

static void note_first(StartsCounter *self, guint8 first, guint8 next, gboolean has_next)
{
    gboolean is_word = ebcdic_is_letter(first)
                           ? ebcdic_is_letter(next) && next < 0xC0
                           : ebcdic_is_digit(first) && (next == 0x4B || next == 0x5D);

    self->printed++;
    self->firsts[first]++;
    self->words += is_word != FALSE;
    self->numbers += ebcdic_is_digit(first) && next != EBCDIC_BLANK && !ebcdic_is_letter(next);
    self->pages += is_word && (first == NEW_PAGE || first == ASA_PAGE);
    self->controls += ebcdic_is_stray(first) != FALSE;
    self->shallow += first == EBCDIC_BLANK && next != EBCDIC_BLANK;

    /* 0x41 is a no-break space, and 0x42 to 0x49 are small letters, or Greek or Hebrew ones. */
    self->proofs +=
        first > EBCDIC_BLANK && first <= 0x49 &&
        (!ebcdic_is_variant(next) || ebcdic_is_in_sign_column(next)) &&
        (first == 0x41 ? has_next : next >= 0xC0 || (first == 0x42 && next == EBCDIC_BLANK));
    for (PrintControl kind = PRINT_BS2000; kind <= PRINT_MACHINE; kind++) {
        Feed feed = print_control_feed(kind, first);

        self->valid[kind] += feed.is_valid && (!feed.only_moves || next == EBCDIC_BLANK);
    }
}

static void note_line(StartsCounter *self)
{
    const guint8 *line = self->line;
    gsize key = self->key, length = MIN(self->length, key + KEY_LENGTH + 1);

    length -= length == self->length && length > 0 && line[length - 1] == EBCDIC_CR;
    self->keys += starts_with_digits(line, length, KEY_LENGTH) &&
                  (self->lines == 0 || memcmp(self->previous, line, KEY_LENGTH) < 0);
    self->digits += starts_with_digits(line, length, key) != FALSE;
    self->rising += length >= key && (self->lines == 0 || memcmp(self->previous, line, key) <= 0);
    self->lines++;
    self->length = 0;
    memcpy(self->previous, line, key + KEY_LENGTH);
    if (length > key)
        note_first(self, line[key], length > key + 1 ? line[key + 1] : EBCDIC_BLANK,
                   length > key + 1);
}

/* Most text shows within a few lines that it has neither. */
static gboolean is_plain(const StartsCounter *self)
{
    gsize valid =
        MAX(self->valid[PRINT_BS2000], MAX(self->valid[PRINT_ASA], self->valid[PRINT_MACHINE]));

    return self->key == 0 && self->keys < self->lines &&
           self->printed - valid > 4 + self->printed / 10;
}

static gboolean starts_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    static const ByteSet line_ends = {.columns[0][5] = 1 << 1 | 1 << 2};
    StartsCounter *self = (StartsCounter *)sink;
    gsize held = self->key + KEY_LENGTH + 1;

    for (gsize at = 0; at < size && !is_plain(self); at++) {
        gsize length = kernels()->find_member(data + at, size - at, &line_ends);

        if (self->length < held)
            memcpy(self->line + self->length, data + at, MIN(length, held - self->length));
        self->length += length;
        if ((at += length) < size)
            note_line(self);
    }

    gboolean is_written = sink_write(self->out, data, size, error);
    sink->has_enough = self->out && self->out->has_enough;
    return is_written;
}

void starts_init(StartsCounter *counter, gsize key, Sink *out)
{
    *counter = (StartsCounter){{starts_write, FALSE}, out, .key = key};
}

/* The whole column counts: a page may well start inside a sentence. */
static void judge_print(const StartsCounter *self, Records records, LineStarts *result)
{
    const gsize *firsts = self->firsts, printed = self->printed, blanks = firsts[EBCDIC_BLANK];
    gsize letters = 0, moves = 0, skips = firsts[ASA_PAGE] + firsts[ASA_SKIP];

    for (guint byte = 0; byte < 256; byte++) {
        result->firsts[byte] = firsts[byte] > 0;
        letters += firsts[byte] && ebcdic_is_letter(byte) ? firsts[byte] : 0;
        moves += byte >= EBCDIC_BLANK && byte <= 0x49 ? firsts[byte] : 0;
    }

    gsize words = self->words - (moves * 2 > printed ? self->pages : 0);
    gsize misfits = printed - self->valid[PRINT_BS2000];
    gboolean is_proved = self->controls > 0 || self->proofs > words;
    gboolean has_channels = (letters - firsts[NEW_PAGE] - firsts[PAGE_AFTER]) * 4 <= printed;
    gsize spacings = blanks + skips + firsts[0x60] + firsts[0x4E];
    gboolean is_asa = self->valid[PRINT_ASA] == printed && (printed - spacings) * 30 <= printed;
    gboolean has_print_width =
        records.kind == RECORDS_FIXED && (records.length == 133 || records.length == 121);

    result->is_indented = blanks == self->lines && self->shallow * 2 <= blanks;
    result->allows_print =
        records.print <= PRINT_NONE || self->controls > 0 ||
        (self->valid[records.print] == printed &&
         (is_proved || (words * 4 < printed && letters < printed &&
                        (is_asa || records.print != PRINT_ASA || !records_are_lines(records)))));

    /* Both kinds have 0x01 and 0x09, but as the end of a plain line only one each. */
    if (self->controls > 0 && self->valid[PRINT_MACHINE] == printed &&
        (misfits > 0 || !has_channels || firsts[0x09] > firsts[0x01]))
        result->certain = PRINT_MACHINE;
    else if (is_proved && has_channels && printed > 1 && misfits * 50 <= printed)
        *(misfits == 0 ? &result->certain : &result->possible) = PRINT_BS2000;
    else if (printed >= 2 && !result->has_keys && is_asa && blanks < spacings &&
             (skips < printed || self->numbers * 2 < printed) &&
             (has_print_width ||
              (skips > 0 &&
               self->words * 4 <= skips + (blanks * 2 > printed ? self->pages * 4 : 0))))
        result->possible = PRINT_ASA;
    else if (printed >= 3 && moves + firsts[NEW_PAGE] == printed && moves * 2 > printed &&
             (blanks < printed || (self->shallow * 2 > printed && !records_are_lines(records))))
        result->possible = PRINT_BS2000;
}

LineStarts starts_judge(StartsCounter *self, Records records)
{
    if (self->length > 0 && !is_plain(self))
        note_line(self);

    LineStarts result = {
        .has_keys = self->keys == self->lines && self->keys >= 2 && records.key_length == 0,
        .allows_keys =
            self->digits == self->lines ||
            (!records_are_lines(records) && self->rising == self->lines && self->lines > 1)};

    judge_print(self, records, &result);
    return result;
}

LineStarts starts_read(Head head, Records records)
{
    StartsCounter counter;
    g_auto(Chain) chain = chain_to(&counter.sink);
    Records plain = {records.kind, records.length, records.counts_prefix, PRINT_NONE, 0};

    starts_init(&counter, records.key_length, NULL);
    if (head.in_transport && records_are_lines(records))
        chain_add(&chain, transport_filter_new(layout_neutral_charset()));
    chain_add(&chain,
              records_reader_new(plain, layout_neutral_charset(), head.in_transport, FAULT_STOP));
    if (head.is_all)
        chain_finish_with(&chain, head.data, head.size, NULL);
    else
        sink_write(&chain.sink, head.data, head.size, NULL);
    return starts_judge(&counter, records);
}
