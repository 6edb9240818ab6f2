/* What wraps a whole message. It is taken off before the message is parsed, so that the parser and
 * the rules need not know of it. conversion.c lists the kinds. */
#pragma once

#include "message/plan.h"

typedef enum {
    UNWRAP_OTHER, /* the input is not of this kind */
    UNWRAP_KEPT,  /* it is, but must stay; the report says why */
    UNWRAP_DONE,
    UNWRAP_READ_ERROR
} Unwrapping;

typedef struct {
    /* Writes what is inside to the spool, and adds to the job what is to be known there. */
    Unwrapping (*unwrap)(Job *job, Span input, Source *inside, GError **error);

    /* Optional. It may add to the plan for what is inside; or it reports why the input must stay
     * after all, and returns FALSE. */
    gboolean (*review)(Plan *plan);
} Wrapper;

/* Mail that is all EBCDIC, headers included, as a binary transfer from the host leaves it. It is
 * translated to UTF-8, and stays so. */
extern const Wrapper all_ebcdic_wrapper;
