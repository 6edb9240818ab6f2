/* The loops that touch every byte, in one version for each instruction set. No kernel reads or
 * writes outside the sizes that it is given. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In a translation table, the mark of a byte that needs the caller's attention. A byte that really
 * translates to this value gets that attention too, which costs only time. */
#define KERNEL_STOP 0xFF

/* A kernel that lists places takes at most KERNEL_BLOCK bytes, and may write past the list's end.
 */
#define KERNEL_BLOCK      4096
#define KERNEL_LIST_SLACK 32
typedef uint16_t KernelList[KERNEL_BLOCK + KERNEL_LIST_SLACK];

#define BASE64_LINE_BYTES 57
#define BASE64_LINE_WIDTH 76

/* Laid out for a vector's lookup by a byte's low four bits. */
typedef struct {
    uint8_t columns[2][16];
} ByteSet;

static inline bool byte_set_has(const ByteSet *set, unsigned byte)
{
    return set->columns[byte >> 7][byte & 15] >> (byte >> 4 & 7) & 1;
}

static inline void byte_set_put(ByteSet *set, unsigned byte, bool is_member)
{
    if (byte_set_has(set, byte) != is_member)
        set->columns[byte >> 7][byte & 15] ^= (uint8_t)(1 << (byte >> 4 & 7));
}

enum { KERNEL_HAS_8BIT = 1, KERNEL_HAS_NUL_OR_CR = 2 };

typedef struct {
    const char *name;

    /* Translates up to the first byte that gives KERNEL_STOP, and returns its index or `size`. The
     * rest of out[0..size) may be overwritten. */
    size_t (*translate)(const uint8_t table[256], const uint8_t *in, size_t size, uint8_t *out);

    /* These two list places in rising order, and return how many. The first translates all, and
     * lists where that gives KERNEL_STOP. */
    size_t (*translate_all)(const uint8_t table[256], const uint8_t *in, size_t size, uint8_t *out,
                            KernelList stops);
    size_t (*find_all)(const uint8_t *in, size_t size, uint8_t byte, KernelList places);

    /* Returns KERNEL_HAS_ flags. */
    unsigned (*classify)(const uint8_t *in, size_t size);

    /* Returns the index of the first byte that is in the set, or `size`. */
    size_t (*find_member)(const uint8_t *in, size_t size, const ByteSet *set);

    /* Returns the index of the first `first` that is followed by `second`, or `size`. */
    size_t (*find_pair)(const uint8_t *in, size_t size, uint8_t first, uint8_t second);

    /* Decodes rows of `width` base64 digits, a multiple of 4, that start `stride` bytes apart.
     * Returns how many rows precede the first that holds anything else. It may write a quarter of
     * `width` past the last row's bytes. */
    size_t (*base64_decode)(const uint8_t *in, size_t rows, size_t width, size_t stride,
                            uint8_t *out);

    /* Encodes rows of BASE64_LINE_BYTES, to places `stride` bytes apart. */
    void (*base64_encode)(const uint8_t *in, size_t rows, size_t stride, uint8_t *out);

    /* Decodes quoted-printable up to an "=" that starts neither a whole escape nor a plain soft
     * break or, if `heeds_space`, up to any other byte below "!". Returns how many bytes it took.
     * The rest of out[0..size) may be overwritten. */
    size_t (*qp_decode)(const uint8_t *in, size_t size, bool heeds_space, uint8_t *out,
                        size_t *written);
} Kernels;

/* The fastest set that this processor runs, or the one that BS2MIME_KERNEL names if it runs. */
const Kernels *kernels(void);

/* The sets that this processor runs, fastest first; NULL past the last. */
const Kernels *kernels_at(size_t index);

extern const Kernels portable_kernels, avx2_kernels, avx512_kernels, neon_kernels;

extern const uint8_t base64_digits[65];
extern const uint8_t base64_values[256]; /* 0x80 for what is no digit */
