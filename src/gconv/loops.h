/* The iconv module's conversions between two buffers. They know nothing of chains of steps. */
#pragma once

#include "charset/charset.h"

typedef enum { TO_UTF8, TO_INTERNAL, FROM_INTERNAL } Direction;

typedef struct {
    const Charset *charset;
    Direction direction;
    uint8_t direct[256]; /* for the translate kernel */
} Conversion;

typedef struct {
    const uint8_t *in, *in_end;
    uint8_t *out, *out_end;
    size_t replaced, ignored;
} Buffers;

void conversion_init(Conversion *conversion, const Charset *charset, Direction direction);

/* Takes __GCONV_ flags and returns a __GCONV_ status. The buffers move on by whole characters, and
 * nothing is written past the new `out`. */
int conversion_run(const Conversion *conversion, Buffers *buffers, int flags);
