#include "io/compare.h"

#include <string.h>

char *span_sha256(Span span, GError **error)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    Tally tally = tally_for(checksum, FALSE);

    return span_copy(span, &tally.sink, error) ? g_strdup(g_checksum_get_string(checksum)) : NULL;
}

static gboolean compare(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    Comparer *self = (Comparer *)sink;

    for (gsize length; size > 0 && !sink->has_enough; data += length, size -= length) {
        const guint8 *theirs =
            window_at(&self->window, self->window.span.start + self->matched, 1, &length);

        length = MIN(length, size);
        sink->has_enough = length == 0 || memcmp(data, theirs, length) != 0;
        for (gsize at = 0; sink->has_enough && at < length; at++)
            length = data[at] == theirs[at] ? length : at;
        self->matched += (gint64)length;
    }
    return TRUE;
}

Comparer comparer_for(Span span)
{
    return (Comparer){{compare, FALSE}, window_on(span), 0};
}

void comparer_clear(Comparer *comparer)
{
    window_clear(&comparer->window);
}

gboolean comparer_is_equal(const Comparer *comparer)
{
    return !comparer->sink.has_enough && comparer->matched == span_size(comparer->window.span);
}

gboolean span_equals(Span span, Span other, GError **error)
{
    g_auto(Comparer) comparer = comparer_for(other);

    return span_size(span) == span_size(other) && span_copy(span, &comparer.sink, error) &&
           window_check(&comparer.window, error) && comparer_is_equal(&comparer);
}
