#include "io/chain.h"

#include <string.h>

#include "io/window.h"

#define GROWN_MAX (2 << 20)
#define LEAD_MAX  1024

/* To put what a filter has held back before its input, GMime copies all of that input, which can
 * take longer than the filter does. Little is held back at a line end, so one line goes first.
 * Returns its size, or `size` if nothing would be copied. */
static gsize lead_size(const GMimeFilter *filter, const char *data, gsize size, gsize prespace)
{
    const char *end =
        filter->backlen > prespace && size > LEAD_MAX ? memchr(data, '\n', LEAD_MAX) : NULL;

    return end ? (gsize)(end - data) + 1 : size;
}

static gboolean push(Chain *chain, gsize index, char *data, gsize size, gsize prespace,
                     gboolean is_last, GError **error)
{
    if (index == chain->length) {
        gboolean is_written = sink_write(chain->out, data, size, error);

        chain->sink.has_enough |= chain->out && chain->out->has_enough;
        return is_written;
    }

    GMimeFilter *filter = chain->links[index].filter;
    gsize most = lead_size(filter, data, size, prespace);
    do {
        gsize slice = MIN(most, chain->links[index].slice), out_size, out_prespace;
        gboolean completes = is_last && slice == size;
        char *out;

        (completes ? g_mime_filter_complete : g_mime_filter_filter)(filter, data, slice, prespace,
                                                                    &out, &out_size, &out_prespace);

        if (filter_get_fault(filter) && ((Bs2mimeFilter *)filter)->policy == FAULT_STOP)
            chain->sink.has_enough = TRUE;
        if (!push(chain, index + 1, out, out_size, out_prespace, completes, error))
            return FALSE;
        data += slice;
        size -= slice;
        most = size;
        prespace = 0;
    } while (size > 0);
    return TRUE;
}

static gboolean chain_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    /* Without prespace, a filter writes nothing to its input. */
    return push((Chain *)sink, 0, (char *)data, size, 0, FALSE, error);
}

Chain chain_to(Sink *out)
{
    return (Chain){.sink = {chain_write, FALSE}, .out = out};
}

void chain_clear(Chain *chain)
{
    while (chain->length > 0)
        filter_release(chain->links[--chain->length].filter);
}

GMimeFilter *chain_add(Chain *chain, GMimeFilter *filter)
{
    chain_add_growing(chain, filter, 4);
    return filter;
}

void chain_add_growing(Chain *chain, GMimeFilter *filter, gsize growth)
{
    g_assert(chain->length < CHAIN_MAX);
    chain->links[chain->length].filter = filter;
    chain->links[chain->length++].slice = GROWN_MAX / growth;
}

gboolean chain_finish_with(Chain *chain, const void *last, gsize size, GError **error)
{
    return push(chain, 0, (char *)last, size, 0, TRUE, error);
}

gboolean chain_finish(Chain *chain, GError **error)
{
    return chain_finish_with(chain, "", 0, error);
}

gboolean chain_run(Chain *chain, Span span, GError **error)
{
    const guint8 *memory = source_memory(span.source);

    if (memory && span_size(span) <= BLOCK_SIZE)
        return chain_finish_with(chain, memory + span.start, (gsize)span_size(span), error);
    return span_copy(span, &chain->sink, error) &&
           (chain->sink.has_enough || chain_finish(chain, error));
}

const Fault *chain_first_fault(const Chain *chain)
{
    const Fault *fault = NULL;

    for (gsize i = 0; i < chain->length && !fault; i++)
        fault = filter_get_fault(chain->links[i].filter);
    return fault;
}

guint64 chain_count_faults(const Chain *chain)
{
    guint64 count = 0;

    for (gsize i = 0; i < chain->length; i++)
        count += ((Bs2mimeFilter *)chain->links[i].filter)->fault.count;
    return count;
}
