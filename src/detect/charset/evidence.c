#include "detect/charset/evidence.h"

#include <string.h>

#define OCCURRENCES_MAX 200 /* of a byte, after which it is passed over */
#define CONTEXTS_MAX    40  /* for a byte */
#define SLICE           16384

static void add_context(Evidence *evidence, const guint8 *at, gboolean is_sign)
{
    Context context = {.earlier = evidence->latest[*at], .is_sign = (guint8)is_sign};

    for (guint index = context.earlier; index > 0;) {
        const Context *other = &g_array_index(evidence->contexts, Context, index - 1);

        if (memcmp(other->bytes + CONTEXT_REACH - 1, at - 1, 3) == 0)
            return;
        index = other->earlier;
    }
    memcpy(context.bytes, at - CONTEXT_REACH, sizeof context.bytes);
    g_array_append_val(evidence->contexts, context);
    evidence->latest[*at] = (guint16)evidence->contexts->len;
    evidence->contexts_kept[*at]++;
}

/* The last digit of a zoned number holds its sign, which makes 0xC0 or 0xD0 of a zero. In IBM's
 * pages those are the braces, and one that closes may well follow a number. */
static gboolean is_zoned_sign(const Evidence *evidence, const guint8 *at)
{
    int digits = 0;

    while ((*at == 0xC0 || *at == 0xD0) && digits < CONTEXT_REACH &&
           ebcdic_is_digit(at[-1 - digits]))
        digits++;

    gboolean is_unpaired = *at == 0xC0 || !evidence->counts[0xC0];
    guint8 before = at[-MIN(digits + 1, CONTEXT_REACH)];

    /* One digit must start its field, which follows a blank or another number's sign. */
    if (digits == 1)
        return is_unpaired && (before <= EBCDIC_BLANK ||
                               (before >= 0xC0 && before <= 0xD9 && ebcdic_is_digit(at[-3])));
    return digits >= 2 && (is_unpaired || at[-digits] == 0xF0);
}

static void note(Evidence *evidence, const guint8 *at)
{
    guint32 *count = &evidence->counts[*at];

    evidence->occurs[*at] = TRUE;
    if (ebcdic_is_stray(*at)) {
        ++*(evidence_is_stray(at) ? &evidence->strays : &evidence->padding);
        return;
    }
    if (is_zoned_sign(evidence, at)) {
        if (evidence->signs++ == 0)
            add_context(evidence, at, TRUE);
        return;
    }
    if (*count >= OCCURRENCES_MAX)
        return;

    /* Only a site's table can differ on the other bytes, and one place shows that. */
    if (++*count == OCCURRENCES_MAX || !ebcdic_is_variant(*at))
        byte_set_put(&evidence->sought, *at, FALSE);
    if (*at > EBCDIC_BLANK && evidence->contexts_kept[*at] < CONTEXTS_MAX)
        add_context(evidence, at, FALSE);
}

/* Looks at all that has its neighbours, and keeps the rest. */
static void examine(Evidence *evidence)
{
    GString *pending = evidence->pending;
    const guint8 *at = (guint8 *)pending->str + CONTEXT_REACH;

    if (pending->len <= 2 * (gsize)CONTEXT_REACH)
        return;

    const guint8 *end = (guint8 *)pending->str + pending->len - CONTEXT_REACH;
    while ((at += kernels()->find_member(at, (gsize)(end - at), &evidence->sought)) < end)
        note(evidence, at++);
    g_string_erase(pending, 0, (gssize)pending->len - 2 * (gssize)CONTEXT_REACH);
}

static gboolean evidence_write(Sink *sink, const guint8 *data, gsize size,
                               GError **error G_GNUC_UNUSED)
{
    Evidence *evidence = (Evidence *)sink;

    g_string_append_len(evidence->head, (const char *)data,
                        (gssize)MIN(size, EVIDENCE_HEAD - evidence->head->len));
    for (gsize slice; size > 0; data += slice, size -= slice) {
        slice = MIN(size, SLICE);
        g_string_append_len(evidence->pending, (const char *)data, (gssize)slice);
        evidence->size += slice;
        examine(evidence);
    }
    sink->has_enough = (evidence->strays > SLICE && evidence->strays * 20 > evidence->size) ||
                       (evidence->padding > SLICE && evidence->padding * 50 > evidence->size * 49);
    return TRUE;
}

static void add_edge(Evidence *evidence)
{
    for (int i = 0; i < CONTEXT_REACH; i++)
        g_string_append_c(evidence->pending, EBCDIC_NL);
}

void evidence_init(Evidence *evidence)
{
    *evidence = (Evidence){.sink = {evidence_write, FALSE},
                           .head = g_string_new(NULL),
                           .contexts = g_array_sized_new(FALSE, FALSE, sizeof(Context), 128),
                           .pending = g_string_new(NULL)};
    memset(&evidence->sought, 0xFF, sizeof evidence->sought);
    add_edge(evidence);
}

void evidence_finish(Evidence *evidence)
{
    add_edge(evidence);
    examine(evidence);
}

void evidence_clear(Evidence *evidence)
{
    if (!evidence->head)
        return;
    g_string_free(g_steal_pointer(&evidence->head), TRUE);
    g_string_free(evidence->pending, TRUE);
    g_array_unref(evidence->contexts);
}
