/* The charsets that the evidence could be in, and the choice among them. */
#pragma once

#include "detect/charset/score.h"

#define CANDIDATES_SHOWN 4
#define DOUBTFUL_SHOWN   8
#define ALIKE_MAX        16

typedef struct {
    const Charset *label;    /* it needs no proof; or NULL */
    const Charset *fallback; /* it settles a doubt, unless the text contradicts it; or NULL */
    const GPtrArray *tables; /* a site's Charsets, or NULL */
    const GPtrArray *site; /* pointers to the Charsets that alone are to be chosen from, or NULL */
} CharsetClues;

/* Charsets that give the same text are one candidate, under the likeliest name. */
typedef struct {
    const Charset *chosen; /* NULL if there is too much doubt */
    guint count;           /* of those within reach of the best, which comes first */
    const Charset *list[CANDIDATES_SHOWN];
    Context place;                       /* the first where most of them differ; zeros for none */
    guint8 doubtful[DOUBTFUL_SHOWN + 1]; /* the bytes on which they differ, up to 0 */
    gboolean is_plausible;               /* the best reads like text */
    gboolean is_close;                   /* another is as good, however common the two are */
    gboolean is_guess;      /* the text alone does not decide against the others in the list */
    gboolean is_unexpected; /* it contradicts all of the site's charsets */

    /* The usual charsets that give one of the texts in the list, up to NULL. */
    const char *alike[ALIKE_MAX + 1];

    /* Those that give the same text as the chosen one, where nothing says which it is. */
    const char *equals[ALIKE_MAX + 1];
} Candidates;

Candidates candidates_rank(const Text *text, const CharsetClues *clues);
