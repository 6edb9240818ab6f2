/* What records start with: print control, keys, or only text. */
#pragma once

#include "filters/records.h"

#define USUAL_KEY 8 /* digits, as EDT writes line numbers */
#define KEY_MAX   255

/* It starts as zeros. */
typedef struct {
    guint64 records, printed; /* the second have a byte after their key */
    guint64 firsts[256];      /* that byte */
    guint64 joined, apart;    /* it is a part of the word after it; it cannot be */
    guint64 numbers,
        numbers_after_blank;      /* it is a digit or a sign, or a blank; a number goes on */
    guint64 controls;             /* it is one that text does not have, and no NUL */
    guint8 opening;               /* the first record's */
    guint64 no_controls, shallow; /* it is no print control of any kind; it is a single blank */
    guint64 digit_keys, rising_keys;
    guint8 last_key[KEY_MAX];
} FirstColumn;

/* `size` need not reach further than three bytes past the key, or past the usual one. */
void first_column_add(FirstColumn *column, const guint8 *record, gsize size, gsize key);

/* Most text shows within a few lines that it has neither, and then no more need be added. */
gboolean first_column_is_text(const FirstColumn *column);

typedef struct {
    float cost;           /* of this print control, against none */
    float misfit;         /* the share of that which speaks against it */
    gboolean is_complete; /* each record has one */
    gboolean is_no_text;  /* some byte of it starts no line of text, and is more than one stray */
    gboolean has_words;   /* some start a word, and pages inside sentences do not explain that */
} PrintEvidence;

PrintEvidence first_column_weigh(const FirstColumn *column, Records records);

/* Whether each record starts with a key of the length that it was added with, or the usual one. */
gboolean first_column_has_keys(const FirstColumn *column, Records records);
