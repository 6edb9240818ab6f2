/* A sink for EBCDIC lines that keeps what tells charsets apart, in bounded memory: the text's
 * start, and for each byte value the first places where it occurs, wherever in the text those are.
 */
#pragma once

#include "charset/kernels.h"
#include "detect/content/bytes.h"
#include "io/sink.h"

#define CONTEXT_REACH 15
#define EVIDENCE_HEAD 8192

/* A byte with its neighbours. Line ends stand for what lies outside the text. */
typedef struct {
    guint8 bytes[2 * CONTEXT_REACH + 1];
    guint16 earlier; /* the last context of the same byte, from 1; 0 for none */
    guint8 is_sign;  /* of a zoned number, and so no evidence */
} Context;

static inline guint8 context_at(const Context *context, int distance)
{
    return context->bytes[CONTEXT_REACH + distance];
}

typedef struct {
    Sink sink;
    guint64 size;
    guint64 strays;  /* controls that text does not have; too many, and the sink has enough */
    guint64 padding; /* NULs that fill a record; likewise */
    guint64 signs;   /* of zoned numbers, where the charsets differ on them */
    guint8 occurs[256];
    guint32 counts[256]; /* of the first occurrences as text */
    GString *head;       /* the first EVIDENCE_HEAD bytes */
    GArray *contexts;    /* in the text's order; no two have the same nearest neighbours */
    guint16 latest[256]; /* for each byte, as a Context's `earlier` */

    ByteSet sought;
    guint8 contexts_kept[256];
    GString *pending;
} Evidence;

/* A control that text does not have, and that is no padding. It looks at the next byte too. */
static inline gboolean evidence_is_stray(const guint8 *at)
{
    return *at ? ebcdic_is_stray(*at)
               : at[1] && at[1] != EBCDIC_BLANK && !ebcdic_is_line_end(at[1]);
}

void evidence_init(Evidence *evidence);
void evidence_finish(Evidence *evidence);
void evidence_clear(Evidence *evidence);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Evidence, evidence_clear)
