/* The length of fixed records, from where their padding ends and from the columns that they make.
 */
#pragma once

#include <glib.h>

#define CARD 80

typedef struct {
    guint32 length; /* 0 for none */
    float cost;
} RecordLength;

/* `head` is the start of a file of `size` bytes, or of 0 if that is not known. Gives the two
 * likeliest lengths up to `most`, and the cost of `*told` without what its rarity adds. Its length
 * may be 0. */
void record_length_rank(const guint8 *head, gsize head_size, guint64 size, gsize most,
                        RecordLength best[2], RecordLength *told);
