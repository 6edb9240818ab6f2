#include "detect/layout/record-length.h"

#include <string.h>

#include "detect/model/bits.h"
#include "detect/model/bytes.h"
#include "detect/model/costs.h"

#define EDGES_MAX   100 /* of each kind */
#define GAP         3   /* blanks that make padding */
#define INDENT_MAX  16
#define LENGTH_MIN  10
#define LINE_MIN    60  /* a shorter length that starts lines may be a table's column */
#define CUT_OFF_MAX 300 /* the longest that is tried although it does not divide the size */
#define CUTS_ENOUGH 24
#define HOPELESS    6 /* cuts in the text, after which no more are looked at */

static const gsize usual_lengths[] = {80, 133, 132, 121, 72};

/* Places that fall into a few columns, if the text is records. */
enum { GAP_ENDS, DIGITS_START, DIGITS_END, EDGE_KINDS };

typedef struct {
    const guint8 *text;
    gsize size; /* as far as the edges reach */
    gsize count[EDGE_KINDS];
    guint32 offsets[EDGE_KINDS][EDGES_MAX];
    guint8 *seen; /* for each column; all zeros between two lengths */
} Edges;

typedef struct {
    gsize length;
    gsize count, starts, exact, in_text; /* all; before a line; right before its text; inside one */
    float cost;
} Cuts;

static gboolean is_usual(gsize length)
{
    for (gsize i = 0; i < G_N_ELEMENTS(usual_lengths); i++)
        if (length == usual_lengths[i])
            return TRUE;
    return FALSE;
}

static gboolean is_padding(guint8 byte)
{
    return (byte & ~EBCDIC_BLANK) == 0;
}

static float cut_cost(const guint8 *at, gsize length)
{
    gsize indent = 0;

    while (indent < length && is_padding(at[indent]))
        indent++;
    if (indent == length)
        return costs.cut_before_blanks;
    if (is_padding(at[-1]) && is_padding(at[-2]))
        return indent == 0            ? costs.cut_at_start
               : indent <= INDENT_MAX ? costs.cut_before_indent
                                      : 0;
    if (ebcdic_is_digit(at[-1]) && !ebcdic_is_digit(*at))
        return costs.cut_after_number;
    return indent >= 2 ? 0 : costs.cut_in_text;
}

/* The cost is of the cuts up to `reach`, so that it can be added to that of the columns. */
static Cuts weigh_cuts(const guint8 *text, gsize size, gsize reach, gsize length)
{
    Cuts cuts = {.length = length};

    for (gsize at = length;
         at < size && (is_usual(length) || cuts.in_text < HOPELESS + cuts.starts); at += length) {
        float cost = cut_cost(text + at, MIN(length, size - at));

        cuts.count++;
        cuts.starts += cost < 0;
        cuts.exact += cost == costs.cut_at_start;
        cuts.in_text += cost == costs.cut_in_text;
        cuts.cost += at < reach ? cost : 0;
    }
    cuts.cost = MIN(cuts.cost, costs.full_records);
    return cuts;
}

static gboolean start_lines(const Cuts *cuts)
{
    return cuts->length >= LINE_MIN && cuts->count >= 2 && cuts->starts * 3 > cuts->count &&
           cuts->in_text * 8 <= cuts->count;
}

static void add_edge(Edges *edges, int kind, gsize offset)
{
    if (edges->count[kind] < EDGES_MAX)
        edges->offsets[kind][edges->count[kind]++] = (guint32)offset;
}

static void find_edges(Edges *edges)
{
    const guint8 *text = edges->text;
    gsize at = 0, blanks = 0, all_blanks = 0;
    gboolean was_digit = ebcdic_is_digit(*text);

    for (; at < edges->size && edges->count[GAP_ENDS] < EDGES_MAX; at++) {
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
    edges->size = at;

    /* Words without padding are running text, however regular its numbers are. */
    if (edges->count[GAP_ENDS] == 0 && all_blanks * 12 > at)
        memset(edges->count, 0, sizeof edges->count);
}

/* The bits by which the earlier edges predict each next one better than chance does. */
static float column_bits(Edges *edges, gsize length)
{
    double total = 0;

    for (int kind = 0; kind < EDGE_KINDS; kind++) {
        guint32 columns[EDGES_MAX];
        double odds = 1, bits = 0;

        for (gsize i = 0; i < edges->count[kind]; i++) {
            guint32 column = columns[i] = edges->offsets[kind][i] % (guint32)length;
            double seen = (double)edges->seen[column]++ * (double)length;

            odds *= 0.25 + 0.75 * (seen + 3) / (double)(i + 3);
            if (i % 16 == 15 || i + 1 == edges->count[kind])
                bits += bits_of(odds), odds = 1;
        }
        for (gsize i = 0; i < edges->count[kind]; i++)
            edges->seen[columns[i]] = 0;
        total += kind == GAP_ENDS ? bits : MAX(bits, 0);
    }
    return (float)total;
}

/* Most files have a usual length, and show it so plainly that columns can add nothing. */
static RecordLength find_usual(const guint8 *head, gsize head_size, guint64 size, gsize most)
{
    for (gsize i = 0; i < G_N_ELEMENTS(usual_lengths); i++) {
        gsize length = usual_lengths[i], enough = length * (CUTS_ENOUGH + 1);

        if (size % length != 0 || length > most || head_size < enough)
            continue;

        /* The cuts in the middle of its records must start no lines. */
        Cuts cuts = weigh_cuts(head, enough, enough, length);
        if (cuts.exact * 3 > (gsize)CUTS_ENOUGH * 2 &&
            cuts.cost < weigh_cuts(head, enough, enough, length / 2).cost)
            return (RecordLength){(guint32)length, cuts.cost};
    }
    return (RecordLength){0};
}

/* Lines that come in regular groups make better columns in a multiple of their length. But then
 * lines start inside its records. A table's column may look so too, though seldom as well. */
static gboolean joins_lines(const Cuts *outer, const GArray *shorter)
{
    for (guint i = 0; i < shorter->len; i++) {
        const Cuts *all = &g_array_index(shorter, Cuts, i);
        gboolean is_column = all->exact == outer->exact && outer->exact * 3 > outer->count;

        if (outer->length % all->length == 0 && all->starts * 8 > outer->starts * 9 &&
            (is_usual(all->length) || !is_column))
            return TRUE;
    }
    return FALSE;
}

static void offer(RecordLength best[2], RecordLength other)
{
    if (!best[0].length || other.cost < best[0].cost)
        best[1] = best[0], best[0] = other;
    else if (!best[1].length || other.cost < best[1].cost)
        best[1] = other;
}

void record_length_rank(const guint8 *head, gsize head_size, guint64 size, gsize most,
                        RecordLength best[2], RecordLength *told)
{
    best[0] = find_usual(head, head_size, size, most);
    best[1] = (RecordLength){0};
    if (told->length == best[0].length)
        *told = best[0];
    if (head_size == 0 || (best[0].length && (!told->length || told->length == best[0].length)))
        return;

    gboolean is_one_card = size == CARD && head[head_size - 1] == EBCDIC_BLANK;
    g_autofree guint8 *seen = g_malloc0(head_size);
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(Cuts));
    Edges edges = {head, head_size, .seen = seen};

    find_edges(&edges);
    best[0] = (RecordLength){0};
    if (told->length >= 2)
        told->cost = weigh_cuts(head, head_size, edges.size, told->length).cost +
                     costs.columns * MAX(column_bits(&edges, told->length), 0);
    for (gsize length = LENGTH_MIN; length <= MIN(most, head_size - (is_one_card ? 0 : 1));
         length++) {
        gboolean divides = size ? size % length == 0 : length <= CUT_OFF_MAX;

        if (!divides && length > MIN(CUT_OFF_MAX, head_size / 2))
            continue;

        /* Columns alone are no reason to call a file cut off, since a record's fields may repeat.
         */
        Cuts cuts = weigh_cuts(head, head_size, edges.size, length);
        if ((!divides && !start_lines(&cuts) && !is_usual(length)) || joins_lines(&cuts, lines))
            continue;
        if (start_lines(&cuts))
            g_array_append_val(lines, cuts);
        offer(best,
              (RecordLength){(guint32)length, (is_usual(length) ? 0 : costs.unusual_length) +
                                                  (divides ? 0 : costs.cut_off) + cuts.cost +
                                                  costs.columns * column_bits(&edges, length)});
    }
}
