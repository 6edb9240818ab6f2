/* In records, the places where padding ends or a number starts fall into a few columns. Each length
 * gets a score in bits: how much better the earlier places predict the next one than chance does.
 */
#include "detect/layout/columns.h"

#include <string.h>

#include "detect/content/bits.h"
#include "detect/content/bytes.h"

#define EDGES_MAX    100  /* of each kind */
#define EDGES_FIRST  16   /* are enough for a usual length */
#define MANY_RECORDS 1600 /* bytes; with fewer, all lengths are tried */
#define CARD_LEAST   60
#define CUT_OFF      12 /* bits against a length that does not divide the size */
#define GAP          3  /* blanks that make padding */
#define LENGTH_MIN   10
#define CUT_MAX      300 /* the longest that is tried although it does not divide the size */
#define INDENT_MAX   16
#define SURE         5
#define RARE         (-6) /* bits for a length that is not usual */

enum { GAP_ENDS, DIGITS_START, DIGITS_END, EDGE_KINDS };

typedef struct {
    gsize count[EDGE_KINDS];
    guint32 offsets[EDGE_KINDS][EDGES_MAX];
    guint8 *seen; /* for each column; all zeros between two scorings */
} Edges;

/* Cards and print lines, the commonest first. */
static const gsize usual_lengths[] = {80, 133, 132, 121, 72};

static gboolean is_padding(guint8 byte)
{
    return (byte & ~EBCDIC_BLANK) == 0;
}

static void add_edge(Edges *edges, int kind, gsize offset)
{
    if (edges->count[kind] < EDGES_MAX)
        edges->offsets[kind][edges->count[kind]++] = (guint32)offset;
}

static void find_edges(Edges *edges, const guint8 *text, gsize size, gsize most)
{
    gsize blanks = 0, all_blanks = 0;
    gboolean was_digit = size > 0 && ebcdic_is_digit(*text);

    memset(edges->count, 0, sizeof edges->count);
    for (gsize at = 0; at < size && edges->count[GAP_ENDS] < most; at++) {
        gboolean is_blank = is_padding(text[at]), is_digit = ebcdic_is_digit(text[at]);

        /* Without branches that follow the words, which no processor can predict. */
        if ((!is_blank & (blanks >= GAP)) && blanks < at)
            add_edge(edges, GAP_ENDS, at);
        else if (is_digit != was_digit)
            add_edge(edges, is_digit ? DIGITS_START : DIGITS_END, at);
        was_digit = is_digit;
        blanks = (blanks + 1) * (gsize)is_blank;
        all_blanks += (gsize)is_blank;
    }

    /* Words without padding are running text, however regular its numbers are. */
    if (edges->count[GAP_ENDS] == 0 && all_blanks * 12 > size)
        memset(edges->count, 0, sizeof edges->count);
}

/* Before anything is seen, padding is expected to end at a record's start, or after an indent. */
static double expectation(int kind, gsize column, double length)
{
    if (kind != GAP_ENDS)
        return 1 / length;
    return 0.3 / length + (column == 0 ? 0.4 : column <= INDENT_MAX ? 0.3 / INDENT_MAX : 0);
}

static double score_edges(Edges *edges, gsize length)
{
    double total = 0;

    for (int kind = 0; kind < EDGE_KINDS; kind++) {
        guint32 columns[EDGES_MAX];
        double odds = 1, bits = 0;

        for (gsize i = 0; i < edges->count[kind]; i++) {
            guint32 column = columns[i] = edges->offsets[kind][i] % (guint32)length;
            double chance =
                (edges->seen[column]++ + 3 * expectation(kind, column, (double)length)) /
                (double)(i + 3);

            odds *= 0.25 + 0.75 * chance * (double)length;
            if (i % 16 == 15 || i + 1 == edges->count[kind])
                bits += bits_of(odds), odds = 1;
        }
        for (gsize i = 0; i < edges->count[kind]; i++)
            edges->seen[columns[i]] = 0;
        total += kind == GAP_ENDS ? bits : MAX(bits, 0);
    }
    return total;
}

static double prior(gsize length)
{
    for (gsize i = 0; i < G_N_ELEMENTS(usual_lengths); i++)
        if (length == usual_lengths[i])
            return i == 0 ? -1 : -3;
    return RARE;
}

/* Whether a line could start here, which it cannot inside a word or a number. */
static gboolean is_clean_cut(const guint8 *at)
{
    return !(ebcdic_is_letter(at[-1]) && ebcdic_is_letter(at[0])) &&
           !(ebcdic_is_digit(at[-1]) && ebcdic_is_digit(at[0]));
}

/* Whether records of `group` bytes are several lines of `length`: the later ones in each group
 * start as lines do. */
static gboolean holds_lines(const guint8 *text, gsize size, gsize group, gsize length)
{
    gsize fitting = 0, others = 0;

    for (gsize at = length; group % length == 0 && at + length <= size; at += length) {
        gsize indent = 0;

        while (indent < length && text[at + indent] == EBCDIC_BLANK)
            indent++;
        if (at % group == 0 || indent == length)
            continue;
        ++*(indent > INDENT_MAX || !is_clean_cut(text + at) ? &others : &fitting);
    }
    return fitting > others * 4;
}

gboolean columns_start_lines(const guint8 *head, gsize head_size, gsize length)
{
    return holds_lines(head, head_size, length * (head_size + 1), length);
}

static gboolean ends_in_card_number(const guint8 *end)
{
    return ebcdic_is_digit(end[-1]) && ebcdic_is_digit(end[-3]) && !ebcdic_is_digit(end[-9]);
}

/* Whether each record ends in padding or in a card's number, so that no other length would be any
 * better for the text. */
static gboolean ends_as_cards(const guint8 *text, gsize size, gsize length)
{
    gsize others = 0;

    for (const guint8 *end = text + length; end <= text + size; end += length)
        others += !(end[-1] == EBCDIC_BLANK && end[-2] == EBCDIC_BLANK) &&
                  !(length == usual_lengths[0] && ends_in_card_number(end));
    return others * 4 <= size / length;
}

/* What a cut between two records falls before. */
enum { CUT_BLANKS, CUT_START, CUT_TEXT, CUT_KINDS };

static int classify_cut(const guint8 *at, gsize length, gboolean is_card)
{
    gsize indent = 0;

    while (indent < length && is_padding(at[indent]))
        indent++;
    if (indent == length)
        return CUT_BLANKS;

    gsize before = !is_padding(at[-1]) ? 0 : is_padding(at[-2]) ? 2 : 1;
    return before + indent >= 2 || (is_card && ends_in_card_number(at)) ? CUT_START : CUT_TEXT;
}

static double entropy(const gsize counts[CUT_KINDS])
{
    double all = (double)(counts[CUT_BLANKS] + counts[CUT_START] + counts[CUT_TEXT]), bits = 0;

    for (int kind = 0; kind < CUT_KINDS; kind++)
        bits += counts[kind] ? (double)counts[kind] * bits_of(all / (double)counts[kind]) : 0;
    return bits;
}

/* The bits by which every `step`th cut must differ from the inner ones, for those to be false. Some
 * may look like a line's start, where a table has a column. */
static double proof_needed(const gsize outer[CUT_KINDS], const gsize inner[CUT_KINDS], gsize step)
{
    if (outer[CUT_START] <= outer[CUT_TEXT])
        return G_MAXDOUBLE;
    if (inner[CUT_START] * 20 <= outer[CUT_START])
        return 0;
    if (inner[CUT_TEXT] * 8 > inner[CUT_START] && inner[CUT_TEXT] > 2 * step * outer[CUT_TEXT])
        return SURE;
    return inner[CUT_BLANKS] > 2 * inner[CUT_START] && outer[CUT_BLANKS] * 4 < outer[CUT_START]
               ? 2 * SURE
               : G_MAXDOUBLE;
}

/* A length's divisors score nearly as well as it does. This returns the multiple at which lines
 * start, if the cuts in between fall into padding or into the text; else the length itself. */
static gsize find_multiple(const guint8 *text, gsize head_size, guint64 size, gsize length)
{
    gsize count = (head_size - 1) / length, all[CUT_KINDS] = {0}, found = 1;
    g_autofree guint8 *cuts = g_malloc(count + 1);
    gboolean has_cards = MAX(length, usual_lengths[0]) % MIN(length, usual_lengths[0]) == 0;
    double best = 0;

    for (gsize i = 1; i <= count; i++)
        all[cuts[i] = (guint8)classify_cut(text + i * length, MIN(length, head_size - i * length),
                                           has_cards && i * length % usual_lengths[0] == 0)]++;
    for (gsize step = 2; step * 2 <= count; step++) {
        gsize outer[CUT_KINDS] = {0}, inner[CUT_KINDS];

        for (gsize i = step; i <= count; i += step)
            outer[cuts[i]]++;
        for (int kind = 0; kind < CUT_KINDS; kind++)
            inner[kind] = all[kind] - outer[kind];

        gboolean divides = size % (step * length) == 0;
        double least = proof_needed(outer, inner, step);

        if (least == G_MAXDOUBLE || (!divides && prior(length) != RARE))
            continue;

        /* A line may fill its record. */
        if (inner[CUT_TEXT] > inner[CUT_BLANKS] &&
            (holds_lines(text, head_size, step * length, length) ||
             (step > 4 && outer[CUT_START] < step)))
            continue;

        double bits = entropy(all) - entropy(outer) - entropy(inner) - (divides ? 0 : 2);
        if (bits > MAX(best, least))
            best = bits, found = step;
    }
    return found * length;
}

static gboolean has_blank_records(const guint8 *text, gsize size, gsize length)
{
    gsize count = 0;

    for (gsize at = 0; at + length <= size; at += length)
        count += text[at] == EBCDIC_BLANK && memcmp(text + at, text + at + 1, length - 1) == 0;
    return count * 3 > size / length;
}

/* A text that only repeats itself says no more than its first round does. */
static gsize unrepeated_size(const guint8 *head, gsize head_size, guint64 size)
{
    enum { START = 8 };
    const guint8 *at = head;

    while (head_size > 2 * (gsize)START &&
           (at = memmem(at + 1, (gsize)(head + head_size / 2 + START - at - 1), head, START))) {
        gsize period = (gsize)(at - head);

        if (size % period == 0 && period * 2 < head_size &&
            memcmp(head, at, head_size - period) == 0)
            return period + 1;
    }
    return head_size;
}

gboolean columns_may_exist(const guint8 *head, gsize head_size)
{
    Edges edges;

    find_edges(&edges, head, head_size, 1);
    return head_size >= 2 * (gsize)LENGTH_MIN &&
           edges.count[GAP_ENDS] + edges.count[DIGITS_START] > 0;
}

gsize columns_usual_length(guint64 size)
{
    for (gsize i = 0; i < G_N_ELEMENTS(usual_lengths); i++)
        if (size % usual_lengths[i] == 0 && size > usual_lengths[i])
            return usual_lengths[i];
    return 0;
}

typedef struct {
    Edges edges;
    guint64 size;
    double bonus, best, rival;
    gsize found;
} Search;

/* Tries the lengths up to `most` that divide `whole`, or else those that do not divide the size. */
static void try_lengths(Search *search, guint64 whole, gsize most)
{
    for (gsize length = 2; length <= most; length++) {
        if (whole ? whole % length != 0 : search->size % length == 0)
            continue;

        double bits = score_edges(&search->edges, length) + prior(length) + search->bonus -
                      (whole ? 0 : CUT_OFF);
        gboolean is_kin = search->found && length % search->found == 0;

        if (!is_kin)
            search->rival = MAX(search->rival, MIN(bits, search->best));
        if (bits > search->best)
            search->best = bits, search->found = length;
    }
}

/* Most files have a usual length, and show it in their first records. */
static Columns find_usual(Search search, const guint8 *head, gsize head_size)
{
    for (gsize i = 0; i < G_N_ELEMENTS(usual_lengths); i++) {
        gsize length = usual_lengths[i];

        if (search.size % length != 0 || !ends_as_cards(head, head_size, length) ||
            !columns_start_lines(head, head_size, length))
            continue;
        search.best = search.rival = -10, search.found = 0;
        try_lengths(&search, length, length);
        if (search.found == length && search.best >= SURE)
            return (Columns){length, TRUE, TRUE};
    }
    return (Columns){0};
}

static Columns find_any(Search *search, const guint8 *head, gsize head_size)
{
    guint64 size = search->size;
    gsize usual = columns_usual_length(size);

    try_lengths(search, size, head_size - 1);

    /* A length that does not divide the size never beats one that does. It only makes that
     * doubtful. */
    Search cut = *search;
    if (search->best < 8 * SURE)
        try_lengths(&cut, 0, (gsize)MIN(CUT_MAX, size / 2));
    if (cut.found != search->found && search->best < SURE && !usual &&
        !(prior(cut.found) == RARE && search->found >= CARD_LEAST &&
          ends_as_cards(head, head_size, search->found)))
        *search = cut;
    else if (cut.found != search->found && search->best < cut.best - CUT_OFF)
        search->rival = search->best;

    gsize found = search->found;
    gboolean is_sure = search->best >= SURE;

    if (found > 0 && prior(found) == RARE)
        found = find_multiple(head, head_size, size, found);

    /* Lines that come in regular groups make a multiple of their length look better still. */
    for (gsize i = 0; found && i < G_N_ELEMENTS(usual_lengths); i++)
        if (holds_lines(head, head_size, found, usual_lengths[i]))
            return (Columns){usual_lengths[i], is_sure, is_sure};

    /* So may any multiple, if there are few records; with more, it is a doubt. */
    for (gsize parts = found / usual_lengths[0]; parts >= 2; parts--)
        if (found % parts == 0 && ends_as_cards(head, head_size, found / parts) &&
            holds_lines(head, head_size, found, found / parts))
            return (Columns){found / parts, is_sure && (size <= 6 * found || parts > 4), is_sure};
    if (found > 0 && size % found >= usual_lengths[0] && found % (size % found) == 0)
        found = size % found;
    if (found < LENGTH_MIN ||
        (!is_sure && usual &&
         (ends_as_cards(head, head_size, usual) || !ends_as_cards(head, head_size, found))))
        return (Columns){usual, !usual || ends_as_cards(head, head_size, usual), FALSE};
    return (Columns){
        found,
        (is_sure || (size % found == 0 && found <= 2 * usual_lengths[0] && head_size >= 3 * found &&
                     ends_as_cards(head, head_size, found))) &&
            search->best >= search->rival + 1,
        is_sure};
}

Columns columns_find(const guint8 *head, gsize head_size, guint64 size)
{
    g_autofree guint8 *seen = g_malloc0(MAX(head_size, CUT_MAX + 1));
    Search search = {.edges.seen = seen, .size = size};
    gsize told = unrepeated_size(head, head_size, size);

    if (head_size < 2 * (gsize)LENGTH_MIN)
        return (Columns){0, TRUE, FALSE};
    find_edges(&search.edges, head, told, EDGES_FIRST);

    Columns columns =
        head_size >= MANY_RECORDS ? find_usual(search, head, head_size) : (Columns){0};
    if (columns.length == 0) {
        find_edges(&search.edges, head, told, EDGES_MAX);
        if (search.edges.count[GAP_ENDS] > 0 && head_size == size &&
            memcmp(head + size - GAP, "\x40\x40\x40", GAP) == 0)
            search.bonus = 3;

        /* Several paddings are no single line, however unclear the length is. */
        if (search.bonus > 0 && size > usual_lengths[1])
            search.best = search.rival = -10;
        columns = find_any(&search, head, head_size);
    }
    /* Padding fits any short length. */
    if (columns.length > 0 && columns.length < CARD_LEAST &&
        has_blank_records(head, head_size, columns.length))
        columns.is_sure = FALSE;
    columns.is_shown &= search.edges.count[GAP_ENDS] + search.edges.count[DIGITS_START] > 2;

    gsize multiple = columns.length > 0 ? find_multiple(head, head_size, size, columns.length) : 0;
    return multiple > columns.length
               ? (Columns){multiple, columns.is_sure || search.best >= SURE, columns.is_shown}
               : columns;
}
