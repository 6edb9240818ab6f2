/* What wraps a whole message. It is taken off before the message is parsed, so that the parser and
 * the rules need not know of it. conversion.c lists the kinds. */
#pragma once

#include "message/plan/plan.h"

typedef enum {
    UNWRAP_OTHER, /* the input is not of this kind */
    UNWRAP_KEPT,  /* it is, but must stay; the report says why */
    UNWRAP_DONE,
    UNWRAP_READ_ERROR
} Unwrapping;

/* The converted message. It can be written more than once. */
typedef struct {
    gboolean (*write)(gconstpointer data, Sink *sink, GError **error);
    gconstpointer data;
} Content;

typedef struct {
    /* Finds what is inside, with a reference to its source, and adds to the job what is to be known
     * there. */
    Unwrapping (*unwrap)(Job *job, Span input, Span *inside, GError **error);

    /* Optional. It may add to the plan for what is inside; or it reports why the input must stay
     * after all, and returns FALSE. */
    gboolean (*review)(Plan *plan);

    /* Optional. Writes the input with new content in place of `inside`. */
    gboolean (*wrap)(Span input, Span inside, const Content *content, Sink *sink, GError **error);
} Wrapper;

/* Apple Mail's file: a line with a byte count, the message, and a property list. */
extern const Wrapper emlx_wrapper;

/* Mail that is all EBCDIC, headers included, as a binary transfer from the host leaves it. It is
 * translated to UTF-8, and stays so. */
extern const Wrapper all_ebcdic_wrapper;
