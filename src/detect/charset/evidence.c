#include "detect/charset/evidence.h"

#include <string.h>

#define OCCURRENCES_MAX 200 /* of a byte, after which it is passed over */
#define CONTEXTS_MAX    40  /* for a byte */

static void add_context(Evidence *evidence, const guint8 *at, guint64 offset, gboolean is_sign)
{
    guint hash = (at[-1] * 0x10000u + at[0] * 0x100u + at[1]) * 0x9E3779B1u >> 19;
    guint8 *seen = &evidence->seen[hash / 8], bit = (guint8)(1 << hash % 8);

    if ((*seen & bit) || evidence->contexts_kept[*at] == CONTEXTS_MAX)
        return;
    *seen |= bit;
    evidence->contexts_kept[*at]++;

    Context context = {offset, evidence->latest[*at], (guint8)is_sign, {0}};
    memcpy(context.bytes, at - CONTEXT_REACH, sizeof context.bytes);
    g_array_append_val(evidence->contexts, context);
    evidence->latest[*at] = (guint16)evidence->contexts->len;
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

gboolean evidence_add(Evidence *evidence, const guint8 *at, guint64 offset)
{
    if (is_zoned_sign(evidence, at)) {
        if (evidence->signs++ == 0)
            add_context(evidence, at, offset, TRUE);
    } else if (evidence->counts[*at] < OCCURRENCES_MAX) {
        evidence->counts[*at]++;
        add_context(evidence, at, offset, FALSE);
    }
    return evidence->counts[*at] < OCCURRENCES_MAX || *at == 0xC0 || *at == 0xD0;
}

/* The bytes since the last line end or prefix, as far as the context shows. */
static gsize find_column(const Context *context)
{
    int column = 0;

    for (guint8 byte; column < CONTEXT_REACH; column++)
        if ((byte = context_at(context, -1 - column)) == '\n' || byte == EBCDIC_FF ||
            ebcdic_is_line_end(byte))
            return (gsize)column;
    return G_MAXUINT16;
}

Evidence evidence_in_records(const Evidence *evidence, gsize length, gsize skipped)
{
    Evidence cut = *evidence;

    cut.contexts =
        length + skipped > 0 ? g_array_copy(evidence->contexts) : g_array_ref(evidence->contexts);
    for (guint i = 0; length + skipped > 0 && i < cut.contexts->len; i++) {
        Context *context = &g_array_index(cut.contexts, Context, i);
        gsize column = length ? context->offset % length : find_column(context);
        gsize after = length ? length - column - 1 : CONTEXT_REACH;

        context->is_no_text |= column < skipped;
        if (column >= skipped && column - skipped < CONTEXT_REACH)
            memset(context->bytes, EBCDIC_NL, CONTEXT_REACH - (column - skipped));
        if (after < CONTEXT_REACH)
            memset(context->bytes + CONTEXT_REACH + 1 + after, EBCDIC_NL, CONTEXT_REACH - after);
    }
    return cut;
}
