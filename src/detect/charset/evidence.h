/* What tells charsets apart, in bounded memory: for each byte on which they differ, the first
 * places where it occurs, wherever in the file those are. */
#pragma once

#include "detect/model/bytes.h"

#define CONTEXT_REACH 15

/* A byte with its neighbours. Line ends stand for what lies outside the text. */
typedef struct {
    guint64 offset;
    guint16 earlier;   /* the last context of the same byte, from 1; 0 for none */
    guint8 is_no_text; /* but the sign of a zoned number, or print control */
    guint8 bytes[2 * CONTEXT_REACH + 1];
} Context;

static inline guint8 context_at(const Context *context, int distance)
{
    return context->bytes[CONTEXT_REACH + distance];
}

/* It starts as zeros, but for its array. */
typedef struct {
    GArray *contexts;    /* in the text's order; no two have the same nearest neighbours */
    guint64 signs;       /* of zoned numbers, where the charsets differ on them */
    guint8 counts[256];  /* of the first occurrences as text */
    guint16 latest[256]; /* for each byte, as a Context's `earlier` */
    guint8 contexts_kept[256];
    guint8 seen[1024]; /* a bit for the hash of each byte with its nearest neighbours */
} Evidence;

/* For a variant byte, with CONTEXT_REACH bytes on either side. Returns whether more are wanted. */
gboolean evidence_add(Evidence *evidence, const guint8 *at, guint64 offset);

/* The same, with each context cut to the text of its record. `length` is that of fixed records, or
 * 0, and the text starts after `skipped` bytes. The caller frees the array. */
Evidence evidence_in_records(const Evidence *evidence, gsize length, gsize skipped);
