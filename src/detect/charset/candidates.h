/* The charsets that the evidence could be in, and the choice among them. */
#pragma once

#include "detect/charset/score.h"

#define CANDIDATES_SHOWN 4

#define ALIKE_MAX 16

typedef struct {
    const Charset *label;    /* it needs no proof; or NULL */
    const Charset *rival;    /* if set, nothing but it and the label's is tried */
    const Charset *fallback; /* it settles a doubt, unless the text contradicts it; or NULL */
    const GPtrArray *tables; /* a site's Charsets, or NULL */
    const GPtrArray *site; /* pointers to the Charsets that alone are to be chosen from, or NULL */
} Choices;

typedef struct {
    const Charset *charset;
    char sample[4 * sizeof(Context) + 1]; /* a place where it differs from the others, in UTF-8 */
} Candidate;

/* Charsets that give the same text are one candidate, under the likeliest name. */
typedef struct {
    const Charset *chosen; /* NULL if there is too much doubt */
    guint count;           /* of those within reach of the best, which comes first */
    Candidate list[CANDIDATES_SHOWN];
    gboolean has_label;     /* among them */
    gboolean is_plausible;  /* the best reads like text */
    gboolean is_guess;      /* the text alone does not decide against the others in the list */
    gboolean is_unexpected; /* it contradicts all of the site's charsets */

    /* The usual charsets that give one of the texts in the list, up to NULL. */
    const Charset *alike[ALIKE_MAX + 1];
} Candidates;

Candidates candidates_rank(const Evidence *evidence, const Choices *choices);
