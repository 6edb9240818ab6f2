/* The charsets that the evidence could be in, and the choice among them. */
#pragma once

#include "detect/score.h"

#define CANDIDATES_SHOWN 4

typedef struct {
    const Charset *expected; /* a label's, which needs no proof; or NULL */
    const Charset *rival;    /* if set, nothing but it and the expected one is tried */
    const Charset *fallback; /* it wins if it is within reach of the best; or NULL */
    const GPtrArray *tables; /* a site's Charsets, or NULL */
} Choices;

typedef struct {
    const Charset *charset;
    char sample[4 * sizeof(Context) + 1]; /* a place where it differs from the others, in UTF-8 */
} Candidate;

/* Charsets that give the same text are one candidate, under the likeliest name. */
typedef struct {
    guint count; /* of those within reach of the best, which comes first */
    Candidate list[CANDIDATES_SHOWN];
    gboolean has_expected; /* among them */
    gboolean is_plausible; /* the best reads like text */
} Candidates;

Candidates candidates_rank(const Evidence *evidence, const Choices *choices);
