#include "detect/facts.h"

#include "charset/kernels.h"
#include "detect/layout/record-length.h"

#define SLICE 32768

static Block head_block(const Facts *facts)
{
    return (Block){(guint8 *)facts->head->str, facts->head->len, 0,
                   facts->is_whole && facts->size == facts->head->len, facts->in_transport};
}

static Framing *follow_head(const Facts *facts, Records records, gboolean has_ascii_ends,
                            Framing *framing)
{
    Block head = head_block(facts);

    *framing = (Framing){records, .has_ascii_ends = has_ascii_ends};
    if (head.is_last || head.size > BLOCK_LOOKAHEAD)
        framing_follow(framing, head);
    return framing;
}

const Framing *facts_get_framing(const Facts *facts, Records records, gboolean has_ascii_ends,
                                 Framing *room)
{
    for (guint i = 0; records.key_length == 0 && i < facts->framings->len; i++) {
        const Framing *framing = facts->framings->pdata[i];

        if (records_frame_alike(framing->records, records) &&
            framing->has_ascii_ends == has_ascii_ends)
            return framing;
    }
    return follow_head(facts, records, has_ascii_ends, room);
}

static Framing *add_framing(Facts *facts, Records records, gboolean has_ascii_ends)
{
    Framing *framing = follow_head(facts, records, has_ascii_ends, g_new(Framing, 1));

    g_ptr_array_add(facts->framings, framing);
    return framing;
}

static void start_framings(Facts *facts)
{
    static const Records prefixed[] = {
        {.kind = RECORDS_BLOCKED}, {.kind = RECORDS_VARIABLE},
        {.kind = RECORDS_LENGTH4}, {.kind = RECORDS_LENGTH4, .counts_prefix = TRUE},
        {.kind = RECORDS_LENGTH2}, {.kind = RECORDS_LENGTH2, .counts_prefix = TRUE},
    };
    const Records lines = {.kind = RECORDS_LINES};
    Block head = head_block(facts);
    const Framing *likeliest = NULL;
    RecordLength lengths[2] = {{0}};

    add_framing(facts, lines, facts->in_transport);
    if (!facts->in_transport && memchr(head.data, '\n', head.size))
        add_framing(facts, lines, TRUE);
    for (gsize i = 0; i < G_N_ELEMENTS(prefixed) && head.size >= 4; i++) {
        gboolean is_blocked = prefixed[i].kind == RECORDS_BLOCKED;

        /* The first record must be there, but its block may be cut off. */
        if ((is_blocked && head.size < 8) ||
            records_stated_size(prefixed[i], head.data + (is_blocked ? 4 : 0), FALSE) > head.size)
            continue;

        const Framing *framing = add_framing(facts, prefixed[i], FALSE);
        if (framing_weigh_prefixes(framing) < (likeliest ? framing_weigh_prefixes(likeliest) : 0))
            likeliest = framing;
    }
    if (likeliest)
        facts->mask =
            g_memdup2(&(Framing){likeliest->records, .masked = facts->masked}, sizeof(Framing));

    /* A longer file has a first column that the head does not show whole. */
    if (!head.is_last && (!likeliest || likeliest->count < 16) &&
        !memchr(head.data + head.size / 2, EBCDIC_NL, MIN(head.size / 2, 999)))
        record_length_rank(head.data, head.size, 0, RECORD_MAX, lengths, &(RecordLength){0});
    if (lengths[0].length)
        add_framing(facts, (Records){.kind = RECORDS_FIXED, .length = lengths[0].length}, FALSE);
}

/* Binary numbers start with a few zeros, and packed ones end in a sign. Display attributes, from
 * 0x20 on, stand alone. */
static gboolean is_in_number(const guint8 *at)
{
    guint8 sign = at[1] & 15;

    if (*at == 0)
        return at[1] && at[1] != EBCDIC_BLANK && memcmp(at - 7, (guint8[8]){0}, 8) != 0 &&
               at[1] != PREFIX_MASK && !ebcdic_is_line_end(at[1]);
    return *at != '\n' && (sign == 0xC || sign == 0xD || sign == 0xF) && at[1] < 0xA0 &&
           at[1] != EBCDIC_CR && at[1] != PREFIX_MASK && (*at < 0x20 || ebcdic_is_stray(at[-1]));
}

static gpointer make_stops(gpointer data G_GNUC_UNUSED)
{
    static guint8 table[256];

    for (guint byte = 0; byte < 256; byte++)
        table[byte] = byte < EBCDIC_BLANK || ebcdic_is_variant(byte) ? KERNEL_STOP : 0;
    return table;
}

/* Returns whether the byte's later places are wanted. */
static gboolean note_place(Facts *facts, const guint8 *at, guint64 offset)
{
    if (!ebcdic_is_stray(*at))
        return *at > EBCDIC_BLANK && evidence_add(&facts->evidence, at, offset);
    facts->first_stray = MIN(facts->first_stray, offset);
    facts->fields += is_in_number(at) != FALSE;
    return TRUE;
}

static void count(Facts *facts, const guint8 *data, gsize size)
{
    static GOnce once = G_ONCE_INIT;
    const guint8 *stops = g_once(&once, make_stops, NULL);
    guint8 ignored[KERNEL_BLOCK];
    KernelList places;

    for (gsize block; size > 0; data += block, size -= block, facts->counted += block) {
        block = MIN(size, KERNEL_BLOCK);
        for (gsize i = 0, found = kernels()->translate_all(stops, data, block, ignored, places);
             i < found; i++) {
            const guint8 *at = data + places[i];

            facts->counts[*at]++;
            if (G_UNLIKELY(!facts->is_only_counted[*at]))
                facts->is_only_counted[*at] = !note_place(facts, at, facts->counted + places[i]);
        }
    }
}

static void add_edge(GString *text)
{
    for (int i = 0; i < CONTEXT_REACH; i++)
        g_string_append_c(text, EBCDIC_NL);
}

/* Prefixes are masked ahead of what is counted, so the two stop at different places. */
static void take_pending(Facts *facts, gboolean is_last)
{
    GString *pending = facts->pending;
    Block block = {(guint8 *)pending->str + CONTEXT_REACH, pending->len - CONTEXT_REACH,
                   facts->counted, is_last && facts->is_whole, facts->in_transport};
    gsize held = is_last ? 0 : BLOCK_LOOKAHEAD + CONTEXT_REACH;
    gboolean is_first = facts->framings->len == 0;
    gboolean may_follow = block.is_last || block.size > BLOCK_LOOKAHEAD;

    if (is_first)
        start_framings(facts);
    for (guint i = 0; may_follow && !is_first && i < facts->framings->len; i++)
        framing_follow(facts->framings->pdata[i], block);
    if (may_follow && facts->mask)
        framing_follow(facts->mask, block);
    if (is_first) {
        const ByteCounts *start = &facts->start;

        facts->start = bytes_count(block.data, MIN(block.size, FACTS_START));
        facts->is_binary = start->strays * 8 > start->all + 512 && !bytes_have_words(start);
    }

    /* Such as the holes of a sparse file. */
    facts->is_binary |=
        facts->counts[0] > 16 * (guint64)FACTS_HEAD && facts->counts[0] / 49 > facts->counted / 50;
    if ((facts->sink.has_enough = facts->is_binary))
        return;
    if (is_last)
        add_edge(pending);
    count(facts, (guint8 *)pending->str + CONTEXT_REACH, block.size - held);
    g_string_erase(pending, 0, (gssize)(block.size - held));
}

static gboolean measure(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    Facts *facts = (Facts *)sink;

    for (gsize slice; size > 0 && !sink->has_enough; data += slice, size -= slice) {
        gsize wanted = facts->size < FACTS_HEAD ? FACTS_HEAD : SLICE;

        /* Whether a block is the last shows only when more comes. */
        if (facts->size == FACTS_HEAD || facts->pending->len >= wanted + CONTEXT_REACH)
            take_pending(facts, FALSE);
        slice = MIN(size, wanted + CONTEXT_REACH - MIN(facts->pending->len, wanted));
        if (facts->size < FACTS_HEAD)
            g_string_append_len(facts->head, (const char *)data, (gssize)slice);
        g_string_append_len(facts->pending, (const char *)data, (gssize)slice);
        for (gsize i = slice - MIN(slice, sizeof facts->tail); i < slice; i++) {
            memmove(facts->tail, facts->tail + 1, sizeof facts->tail - 1);
            facts->tail[sizeof facts->tail - 1] = data[i];
        }
        facts->size += slice;
    }
    return TRUE;
}

Facts *facts_new(gboolean in_transport)
{
    Facts *facts = g_new0(Facts, 1);

    facts->sink.write = measure;
    facts->in_transport = in_transport;
    facts->head = g_string_sized_new(8000);
    facts->framings = g_ptr_array_new_with_free_func(g_free);
    facts->first_stray = G_MAXUINT64;
    facts->evidence.contexts = g_array_sized_new(FALSE, FALSE, sizeof(Context), 20);
    add_edge(facts->pending = g_string_sized_new(8000));
    return facts;
}

void facts_finish(Facts *facts, gboolean is_whole)
{
    facts->is_whole = is_whole && !facts->sink.has_enough;
    if (!facts->sink.has_enough)
        take_pending(facts, TRUE);
}

void facts_free(Facts *facts)
{
    if (!facts)
        return;
    g_string_free(facts->head, TRUE);
    g_string_free(facts->pending, TRUE);
    g_ptr_array_unref(facts->framings);
    g_array_unref(facts->evidence.contexts);
    g_free(facts->mask);
    g_free(facts);
}
