#include "detect/layout/framing.h"

#include "charset/kernels.h"
#include "detect/model/bytes.h"
#include "detect/model/costs.h"

static void add_record(Framing *framing, const guint8 *record, gsize size)
{
    if (!first_column_is_text(&framing->column))
        first_column_add(&framing->column, record, size, framing->records.key_length);
}

/* These take what starts at `at`, and return its size. */

static gsize take_line(Framing *framing, Block block, const guint8 *at, gsize left)
{
    ByteSet ends = {0};

    byte_set_put(&ends, EBCDIC_NL, TRUE);
    byte_set_put(&ends, EBCDIC_LF, TRUE);
    byte_set_put(&ends, '\n', framing->has_ascii_ends);

    gsize length = kernels()->find_member(at, left, &ends);
    gboolean was_inside = framing->is_inside;

    framing->is_inside = length == left;
    if (!was_inside)
        add_record(framing, at, length - (length > 0 && at[length - 1] == EBCDIC_CR));
    if (length == left)
        return left;

    /* A transport's line end after the host's is the same one. */
    return length + 1 +
           (block.in_transport && at[length] != '\n'
                ? line_end_length(at + length + 1, left - length - 1)
                : 0);
}

static gsize take_fixed(Framing *framing, const guint8 *at, gsize left)
{
    add_record(framing, at, MIN(left, framing->records.length));
    return framing->records.length;
}

static void note_prefix(Framing *framing, guint8 *prefix, gsize size, gboolean has_filler)
{
    for (gsize i = 0; i < size; i++) {
        framing->line_ends += ebcdic_is_line_end(prefix[i]) != FALSE;

        /* Another framing may take the filler for text. */
        if (framing->masked && (i < 2 || !has_filler || prefix[i] < EBCDIC_BLANK)) {
            framing->masked[prefix[i]]++;
            prefix[i] = PREFIX_MASK;
        }
    }
}

/* Returns whether the record is the rest of a spanned one. */
static gboolean note_filler(Framing *framing, const guint8 *prefix)
{
    Segment segment = records_segment(prefix);
    gboolean was_inside = framing->is_inside;
    gboolean is_later = segment == SEGMENT_MIDDLE || segment == SEGMENT_LAST;

    framing->fillers[prefix[2] == EBCDIC_BLANK && prefix[3] == EBCDIC_BLANK ? FILLER_BLANKS
                     : prefix[3] >= EBCDIC_BLANK || prefix[3] == EBCDIC_TAB ? FILLER_TEXT
                                                                            : FILLER_CONTROLS]++;
    if (framing->records.kind >= RECORDS_LENGTH2)
        return FALSE;
    framing->records.has_any_filler |= is_later != was_inside;
    framing->is_inside =
        !framing->records.has_any_filler && (segment == SEGMENT_FIRST || segment == SEGMENT_MIDDLE);
    framing->has_spans |= was_inside && segment == SEGMENT_LAST;
    return was_inside && is_later;
}

static gsize take_prefixed(Framing *framing, guint8 *at, gsize left)
{
    Records records = framing->records;
    gsize prefix = records_prefix_size(records);
    gboolean is_block = records.kind == RECORDS_BLOCKED && framing->next == framing->block_end;
    gsize size = left < prefix ? 0 : records_stated_size(records, at, is_block);

    if (size < prefix ||
        (framing->next < framing->block_end && framing->next + size > framing->block_end)) {
        framing->is_broken = TRUE;
        return 0;
    }
    if (is_block) {
        framing->block_end = framing->next + size;
        framing->telling += !at[2] && !at[3];
        note_prefix(framing, at, prefix, FALSE);
        return prefix;
    }

    gboolean has_filler = records.kind != RECORDS_LENGTH4 && MIN(size, left) >= 4;
    if (!has_filler || !note_filler(framing, at))
        add_record(framing, at + prefix, MIN(size, left) - prefix);
    framing->count++;
    if (size == prefix && !at[0] && !at[1] && !records.counts_prefix)
        framing->zeros += prefix == 2;
    else
        framing->telling += ebcdic_is_stray(at[0]) || (prefix > 2 && !at[3]);
    note_prefix(framing, at, prefix, has_filler);
    return size;
}

void framing_follow(Framing *framing, Block block)
{
    Records records = framing->records;
    guint64 end = block.offset + block.size, stop = end - (block.is_last ? 0 : BLOCK_LOOKAHEAD);

    while (framing->next < stop && !framing->is_broken &&
           !(records_are_lines(records) && first_column_is_text(&framing->column))) {
        guint8 *at = block.data + (framing->next - block.offset);
        gsize left = (gsize)(end - framing->next);
        gsize stray = records_stray_end(records, at, left, block.in_transport);

        framing->line_ends += stray > 0;
        framing->next += stray > 0                       ? stray
                         : records_are_lines(records)    ? take_line(framing, block, at, left)
                         : records.kind == RECORDS_FIXED ? take_fixed(framing, at, left)
                                                         : take_prefixed(framing, at, left);
    }
    framing->is_whole = block.is_last;
    if (!block.is_last || records_are_lines(records) || framing->is_broken)
        return;
    framing->is_broken = framing->next > end || framing->block_end > end ||
                         (framing->is_inside && framing->has_spans);
    framing->telling -= framing->next > end && framing->telling > 0;
    framing->records.has_any_filler |= framing->is_inside && !framing->is_broken;
}

float framing_weigh_prefixes(const Framing *framing)
{
    const guint64 *fillers = framing->fillers;
    const FirstColumn *column = &framing->column;
    gboolean is_indented =
        column->firsts[EBCDIC_BLANK] == column->records && column->shallow * 2 <= column->records;
    float cost = costs.prefixes + costs.prefix_fits * (float)framing->telling +
                 (framing->is_broken ? costs.broken_chain : 0);

    if (framing->records.kind == RECORDS_LENGTH2)
        return cost + costs.short_prefixes + costs.prefix_of_zeros * (float)framing->zeros +
               costs.filler_as_text * (float)fillers[FILLER_CONTROLS];

    /* Some hosts do leave anything there. */
    return cost + costs.text_as_filler * (float)fillers[FILLER_TEXT] +
           (fillers[FILLER_BLANKS] == framing->count && !is_indented ? costs.blank_fillers : 0);
}
