/* In records, the places where padding ends or a number starts fall into a few columns. Each length
 * gets a score in bits: how much better the earlier places predict the next one than chance does.
 */
#include "detect/columns.h"

#include <string.h>

#include "detect/bits.h"
#include "detect/bytes.h"

#define EDGES_MAX  100 /* of each kind */
#define GAP        3   /* blanks that make padding */
#define LENGTH_MIN 10
#define CUT_MAX    300 /* the longest that is tried although it does not divide the size */
#define INDENT_MAX 16
#define SURE       5

enum { GAP_ENDS, DIGITS_START, DIGITS_END, EDGE_KINDS };

typedef struct {
    gsize count[EDGE_KINDS], offsets[EDGE_KINDS][EDGES_MAX];
} Edges;

/* Cards and print lines, the commonest first. */
static const gsize usual_lengths[] = {80, 133, 132, 121, 72};

static void add_edge(Edges *edges, int kind, gsize offset)
{
    if (edges->count[kind] < EDGES_MAX)
        edges->offsets[kind][edges->count[kind]++] = offset;
}

static void find_edges(Edges *edges, const guint8 *text, gsize size)
{
    gsize blanks = 0, all_blanks = 0;

    for (gsize at = 0; at < size; at++) {
        gboolean is_padding = text[at] == EBCDIC_BLANK || text[at] == 0;

        if (!is_padding && blanks >= GAP && blanks < at)
            add_edge(edges, GAP_ENDS, at);
        else if (at > 0 && ebcdic_is_digit(text[at]) != ebcdic_is_digit(text[at - 1]))
            add_edge(edges, ebcdic_is_digit(text[at]) ? DIGITS_START : DIGITS_END, at);
        blanks = is_padding ? blanks + 1 : 0;
        all_blanks += blanks > 0;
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

static double score_edges(const Edges *edges, gsize length)
{
    double total = 0;

    for (int kind = 0; kind < EDGE_KINDS; kind++) {
        gsize columns[EDGES_MAX];
        double bits = 0;

        for (gsize i = 0; i < edges->count[kind]; i++) {
            gsize column = columns[i] = edges->offsets[kind][i] % length, same = 0;

            for (gsize k = 0; k < i; k++)
                same += columns[k] == column;

            double chance =
                ((double)same + 3 * expectation(kind, column, (double)length)) / (double)(i + 3);
            bits += bits_of(0.25 + 0.75 * chance * (double)length);
        }
        total += kind == GAP_ENDS ? bits : MAX(bits, 0);
    }
    return total;
}

static double prior(gsize length, guint64 size)
{
    double bits = -6;

    for (gsize i = 0; i < G_N_ELEMENTS(usual_lengths); i++)
        if (length == usual_lengths[i])
            bits = i == 0 ? -1 : -3;
    return size % length == 0 ? bits : bits - 12;
}

/* Whether records of `group` bytes are several lines of `length`: the later ones in each group
 * start as lines do, and not inside a word or a number. */
static gboolean holds_lines(const guint8 *text, gsize size, gsize group, gsize length)
{
    gsize fitting = 0, others = 0;

    for (gsize at = length; group % length == 0 && at + length <= size; at += length) {
        gsize indent = 0;

        while (indent < length && text[at + indent] == EBCDIC_BLANK)
            indent++;
        if (at % group == 0 || indent == length)
            continue;
        if (indent > INDENT_MAX || (ebcdic_is_letter(text[at - 1]) && ebcdic_is_letter(text[at])) ||
            (ebcdic_is_digit(text[at - 1]) && ebcdic_is_digit(text[at])))
            others++;
        else
            fitting++;
    }
    return fitting > others * 4;
}

/* Whether records of `group` bytes have nothing but padding after their first `length`. */
static gboolean ends_in_padding(const guint8 *text, gsize size, gsize group, gsize length)
{
    for (gsize at = 0; at < size; at++)
        if (at % group >= length && text[at] != EBCDIC_BLANK)
            return FALSE;
    return size >= 3 * group;
}

/* A text that only repeats itself says no more than its first round does. */
static gsize unrepeated_size(const guint8 *head, gsize head_size, guint64 size)
{
    for (gsize period = 1; period * 2 < head_size; period++)
        if (size % period == 0 && memcmp(head, head + period, head_size - period) == 0)
            return period + 1;
    return head_size;
}

gboolean columns_may_exist(const guint8 *head, gsize head_size)
{
    Edges edges;

    memset(edges.count, 0, sizeof edges.count);
    find_edges(&edges, head, head_size);
    return head_size >= 2 * (gsize)LENGTH_MIN &&
           edges.count[GAP_ENDS] + edges.count[DIGITS_START] > 0;
}

Columns columns_find(const guint8 *head, gsize head_size, guint64 size)
{
    g_autofree Edges *edges = g_new0(Edges, 1);
    double best = 0, rival = 0, padded = 0;
    gsize found = 0;

    find_edges(edges, head, unrepeated_size(head, head_size, size));
    if (edges->count[GAP_ENDS] > 0 && head_size == size && size > GAP &&
        memcmp(head + size - GAP, "\x40\x40\x40", GAP) == 0)
        padded = 3;

    /* Several paddings are no single line, however unclear the length is. */
    if (padded > 0 && size > usual_lengths[1])
        best = rival = -10;

    for (gsize length = 2; length < head_size; length++) {
        if (size % length != 0 && (length > CUT_MAX || length * 2 > size))
            continue;

        double bits = score_edges(edges, length) + prior(length, size) + padded;
        gboolean is_kin = found && length % found == 0;

        if (!is_kin)
            rival = MAX(rival, MIN(bits, best));
        if (bits > best)
            best = bits, found = length;
    }

    /* Lines that come in regular groups make a multiple of their length look better still. */
    for (gsize i = 0; found && i < G_N_ELEMENTS(usual_lengths); i++)
        if (holds_lines(head, head_size, found, usual_lengths[i]))
            return (Columns){usual_lengths[i], best >= SURE};
    if (found > 0 && size % found >= usual_lengths[0] && found % (size % found) == 0)
        found = size % found;
    for (gsize group = 4 * found; group > found; group -= found)
        if (size % group == 0 && ends_in_padding(head, head_size, group, found))
            return (Columns){group, best >= SURE};
    if (found < LENGTH_MIN)
        return (Columns){0, TRUE};
    return (Columns){found, best >= SURE && best >= rival + 1};
}
