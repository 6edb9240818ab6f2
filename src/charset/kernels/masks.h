/* What the vector kernels do with masks that have one bit for each byte. */
#pragma once

#include "charset/kernels.h"

#define ROW_BITS 0x8040201008040201 /* byte N has bit N */

/* Where a stretch of quoted-printable has what. */
typedef struct {
    uint64_t equals, escapes, before_lf, before_crlf, spaces;
} QpMasks;

/* Sorts `lanes` bytes, at most 62. *owed marks those that belong to an earlier "=", before and
 * after. Returns how many bytes can be taken, and sets *kept to those that give a byte. */
static inline __attribute__((always_inline)) unsigned qp_sort(QpMasks masks, unsigned lanes,
                                                              uint64_t *owed, uint64_t *kept)
{
    uint64_t dropped = *owed | masks.escapes * 6 | (masks.equals & masks.before_lf) * 3 |
                       (masks.equals & masks.before_crlf) * 7;
    uint64_t odd = (masks.equals | masks.spaces) & ~masks.escapes & ~dropped;
    unsigned taken = (unsigned)__builtin_ctzll(odd | 1ULL << lanes);

    *kept = ~dropped & ((1ULL << taken) - 1);
    *owed = taken < lanes ? 0 : dropped >> lanes;
    return taken;
}

/* Decodes the tail, after vectors have taken `taken` bytes and written up to `end`. */
static inline size_t qp_finish(const uint8_t *in, size_t size, size_t taken, uint64_t owed,
                               bool heeds_space, const uint8_t *out, uint8_t *end, size_t *written)
{
    taken += (size_t)__builtin_popcountll(owed);
    taken += portable_kernels.qp_decode(in + taken, size - taken, heeds_space, end, written);
    *written += (size_t)(end - out);
    return taken;
}

/* For each mask of 8 bits, the places of those that are set, a byte each from the lowest. */
extern const uint64_t places_of_bits[256];
