#include "detect/layout/layout.h"

#include "charset/builtin.h"
#include "detect/content/bytes.h"
#include "detect/content/content.h"
#include "detect/layout/columns.h"
#include "filters/recode.h"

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
            tiling.has_data |=
                size > prefix && (start[size - 1] >= EBCDIC_BLANK ||
                                  (!start[size - 1] && start[prefix] >= EBCDIC_BLANK));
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
    const guint8 ends[] = {EBCDIC_NL, EBCDIC_LF, '\n'},
                 *last = head.data + head.size - (head.size > 0);
    gsize count = 0;

    for (gsize i = 0; i < (head.in_transport ? 3u : 2u); i++)
        for (const guint8 *at = head.data;
             count * 2000 <= head.size && (at = memchr(at, ends[i], (gsize)(last - at))); at++)
            count++;
    return count * 2000 <= head.size;
}

gboolean layout_may_be_fixed(Head head)
{
    gboolean is_usual = head.is_all && columns_usual_length(head.size) > 0;

    if (layout_lacks_line_ends(head))
        return is_usual || head.size >= DETECT_SAMPLE || columns_may_exist(head.data, head.size);
    return ((is_usual && !ends_line(head, head.size - 1)) ||
            (head.is_all && head.data[head.size - 1] == EBCDIC_BLANK) ||
            has_longer_line(head, LINE_USUAL)) &&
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
