/* What the lines start with: print control, keys, or only text. */
#pragma once

#include "detect/layout/layout.h"

#define STARTS_HELD 272 /* of a line: the longest key, and what follows it */

typedef struct {
    PrintControl certain;               /* its bytes cannot be text */
    PrintControl possible;              /* its bytes may be text as well */
    gboolean has_keys;                  /* eight digits that rise */
    gboolean is_indented;               /* all, and most by more than one blank */
    gboolean allows_print, allows_keys; /* those that the Records name */
    guint8 firsts[256];                 /* whether a line starts with the byte */
} LineStarts;

/* A sink for EBCDIC lines, which passes them on. */
typedef struct {
    Sink sink;
    Sink *out;
    gsize key;

    gsize lines, printed;
    gsize words, pages; /* lines that start as a word or a list's number does; with "A" or "1" */
    gsize numbers;      /* lines that start as a number or a date does */
    gsize controls, rising, shallow; /* the last start with one blank */
    gsize proofs; /* like `controls`, first bytes that no text has there, but less surely so */
    gsize firsts[256], valid[PRINT_MACHINE + 1];
    gsize keys, digits; /* lines with a rising key; with digits for a given one */
    gsize length;
    guint8 line[STARTS_HELD], previous[STARTS_HELD];
} StartsCounter;

/* Print control follows a key of this length. */
void starts_init(StartsCounter *counter, gsize key, Sink *out);
LineStarts starts_judge(StartsCounter *counter, Records records);

/* Both, for the start of a text. */
LineStarts starts_read(Head head, Records records);
