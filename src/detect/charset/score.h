/* How unlike text the evidence is when it is read in one charset, in bits; see model/costs.h. A
 * character costs for occurring at all, which depends on the language, and for the kinds of its
 * neighbours. */
#pragma once

#include "charset/charset.h"
#include "detect/charset/evidence.h"
#include "detect/charset/language.h"

/* The text of a file under one layout. */
typedef struct {
    Evidence evidence;
    const GString *head;
    guint8 occurs[256]; /* for controls and variant bytes */
    gboolean has_few_variants;
} Text;

typedef struct {
    const Text *text;
    float language_costs[LANGUAGES_MAX]; /* by the words, which all charsets read alike */
    Languages suggested;                 /* those for which the words speak */
    gboolean is_foreign;                 /* they are plainly not English */
    guint count;
    guint8 bytes[256]; /* those that occur */
} Scorer;

typedef struct {
    float costs[LANGUAGES_MAX]; /* if the text is in that language */
    float weight;               /* about the number of places that were judged */
} Score;

void scorer_init(Scorer *scorer, const Text *text);

/* The charset must define every byte that occurs as text. */
Score score_charset(const Scorer *scorer, const Charset *charset);
