/* Filters in a row. GMimeStreamFilter would do, but it moves 4 KiB at a time and cannot stop at a
 * fault. */
#pragma once

#include "filters/filter.h"
#include "io/source.h"

#define CHAIN_MAX 16

typedef struct {
    Sink sink; /* write to it, then call chain_finish() */
    Sink *out;
    gsize length;
    struct {
        GMimeFilter *filter;
        gsize slice; /* the most that it is given at once */
    } links[CHAIN_MAX];
} Chain;

Chain chain_to(Sink *out);
void chain_clear(Chain *chain);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Chain, chain_clear)

/* Takes the filter, and returns it. */
GMimeFilter *chain_add(Chain *chain, GMimeFilter *filter);

/* For a filter that may write `growth` bytes for each that it reads. */
void chain_add_growing(Chain *chain, GMimeFilter *filter, gsize growth);

gboolean chain_finish(Chain *chain, GError **error);
gboolean chain_finish_with(Chain *chain, const void *last, gsize size, GError **error);

/* Writes the span and finishes. It ends early when a filter stops or the sink has enough; neither
 * is an error. */
gboolean chain_run(Chain *chain, Span span, GError **error);

/* That of the first filter that had one; NULL for none. */
const Fault *chain_first_fault(const Chain *chain);
guint64 chain_count_faults(const Chain *chain);
