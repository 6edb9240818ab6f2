/* How unlike text the evidence is when it is read in one charset.
 *
 * Costs are in bits: one more makes a reading half as likely. A character costs for occurring at
 * all, which depends on the language, and for the kinds of its neighbours. The figures are
 * estimates. */
#pragma once

#include "charset/charset.h"
#include "detect/evidence.h"
#include "detect/language.h"

typedef struct {
    const Evidence *evidence;
    double language_costs[LANGUAGES_MAX]; /* by the words, which all charsets read alike */
} Scorer;

typedef struct {
    double cost;
    double weight; /* about the number of places that were judged */
} Score;

void scorer_init(Scorer *scorer, const Evidence *evidence);

/* The charset must define every byte that occurs. `chances` says, for each language, how likely its
 * text is to come in this charset. */
Score score_charset(const Scorer *scorer, const Charset *charset, const double *chances);
