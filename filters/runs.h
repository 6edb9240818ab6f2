/* Copies the runs of bytes that a table translates one for one, and between them the bytes that
 * become several, or the pairs that become one. A block is translated whole before that, so no
 * vector is wasted on an umlaut. */
#pragma once

#include "charset/kernels.h"
#include "filters/filter.h"

#define RUNS_SLACK 80 /* so much may be written past the output's end */

typedef struct {
    guint8 bytes[7];
    guint8 size; /* 0 if it is not known */
} Spelling;

/* By the bits that count in a character's two bytes in UTF-8: the byte that it becomes, or 0. */
typedef guint8 Pairs[32][64];

typedef struct {
    _Alignas(64) guint8 text[KERNEL_BLOCK + RUNS_SLACK];
    const guint8 *start, *end; /* in the input */
    const guint16 *next_stop, *last_stop;
    KernelList stops;
} Runs;

/* Takes the first run, and translates the block that follows it. */
void runs_find(Runs *runs, const guint8 table[256], Step *step);

/* These take input up to the block's end, or up to a stop that their table does not know. The
 * caller may take some itself, and call again. */

void runs_spell(Runs *runs, const Spelling spellings[256], Step *step);
void runs_join(Runs *runs, Pairs pairs, Step *step); /* the table stops at all but ASCII */
