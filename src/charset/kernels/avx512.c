/* AVX-512 VBMI: one instruction looks 64 bytes up in 128 entries, and masks make tails free. */
#include "charset/kernels.h"

#ifdef __x86_64__

#ifndef TARGET /* a test may bring an emulation */
#include <immintrin.h>
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vbmi")))
#endif

#define LANES 64

static __mmask64 first_lanes(size_t count)
{
    return count >= LANES ? ~0ULL : (1ULL << count) - 1;
}

TARGET static size_t translate(const uint8_t table[256], const uint8_t *in, size_t size,
                               uint8_t *out)
{
    const __m512i t0 = _mm512_loadu_si512(table), t1 = _mm512_loadu_si512(table + 64);
    const __m512i t2 = _mm512_loadu_si512(table + 128), t3 = _mm512_loadu_si512(table + 192);
    const __m512i stop = _mm512_set1_epi8((char)KERNEL_STOP);

    for (size_t i = 0; i < size; i += LANES) {
        __mmask64 live = first_lanes(size - i);
        __m512i bytes = _mm512_maskz_loadu_epi8(live, in + i);
        __m512i result = _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes),
                                                _mm512_permutex2var_epi8(t0, bytes, t1),
                                                _mm512_permutex2var_epi8(t2, bytes, t3));
        __mmask64 stops = _mm512_mask_cmpeq_epi8_mask(live, result, stop);

        _mm512_mask_storeu_epi8(out + i, live, result);
        if (stops)
            return i + (size_t)__builtin_ctzll(stops);
    }
    return size;
}

TARGET static unsigned classify(const uint8_t *in, size_t size)
{
    const __m512i blank = _mm512_set1_epi8(' '), cr = _mm512_set1_epi8('\r');
    __m512i bits = _mm512_setzero_si512(), least = blank;

    for (size_t i = 0; i < size; i += LANES) {
        __m512i bytes = _mm512_mask_loadu_epi8(blank, first_lanes(size - i), in + i);

        bits = _mm512_or_si512(bits, bytes);
        least = _mm512_min_epu8(least, _mm512_min_epu8(bytes, _mm512_xor_si512(bytes, cr)));
    }
    return (_mm512_movepi8_mask(bits) ? KERNEL_HAS_8BIT : 0u) |
           (_mm512_testn_epi8_mask(least, least) ? KERNEL_HAS_NUL_OR_CR : 0u);
}

TARGET static size_t find_pair(const uint8_t *in, size_t size, uint8_t first, uint8_t second)
{
    const __m512i firsts = _mm512_set1_epi8((char)first), seconds = _mm512_set1_epi8((char)second);

    for (size_t i = 0; i + 1 < size; i += LANES) {
        __mmask64 live = first_lanes(size - 1 - i);
        __mmask64 found =
            _mm512_mask_cmpeq_epi8_mask(live, _mm512_maskz_loadu_epi8(live, in + i), firsts);

        found =
            _mm512_mask_cmpeq_epi8_mask(found, _mm512_maskz_loadu_epi8(live, in + i + 1), seconds);
        if (found)
            return i + (size_t)__builtin_ctzll(found);
    }
    return size;
}

TARGET static size_t base64_decode(const uint8_t *in, size_t rows, size_t width, size_t stride,
                                   uint8_t *out)
{
    /* The three bytes of each 32-bit lane, most significant first. */
    static const uint8_t order[LANES] = {2,  1,  0,  6,  5,  4,  10, 9,  8,  14, 13, 12,
                                         18, 17, 16, 22, 21, 20, 26, 25, 24, 30, 29, 28,
                                         34, 33, 32, 38, 37, 36, 42, 41, 40, 46, 45, 44,
                                         50, 49, 48, 54, 53, 52, 58, 57, 56, 62, 61, 60};
    const __m512i low = _mm512_loadu_si512(base64_values);
    const __m512i high = _mm512_loadu_si512(base64_values + 64);
    const __m512i pack = _mm512_loadu_si512(order);

    for (size_t row = 0; row < rows; row++, in += stride) {
        for (size_t i = 0; i < width; i += LANES) {
            size_t count = width - i < LANES ? width - i : LANES;
            __mmask64 live = first_lanes(count);
            __m512i digits = _mm512_maskz_loadu_epi8(live, in + i);
            __m512i bits = _mm512_permutex2var_epi8(low, digits, high);

            if (_mm512_movepi8_mask(_mm512_or_si512(digits, bits)) & live)
                return row;
            bits = _mm512_maddubs_epi16(bits, _mm512_set1_epi16(1 << 8 | 1 << 6));
            bits = _mm512_madd_epi16(bits, _mm512_set1_epi32(1 << 16 | 1 << 12));
            _mm512_mask_storeu_epi8(out, first_lanes(count / 4 * 3),
                                    _mm512_permutexvar_epi8(pack, bits));
            out += count / 4 * 3;
        }
    }
    return rows;
}

/* Encodes 48 bytes. */
TARGET static __m512i encode_vector(const uint8_t *in)
{
    /* Bytes a b c become b a c b, in which each digit's six bits are adjacent. */
    static const uint8_t order[LANES] = {
        1,  0,  2,  1,  4,  3,  5,  4,  7,  6,  8,  7,  10, 9,  11, 10, 13, 12, 14, 13, 16, 15,
        17, 16, 19, 18, 20, 19, 22, 21, 23, 22, 25, 24, 26, 25, 28, 27, 29, 28, 31, 30, 32, 31,
        34, 33, 35, 34, 37, 36, 38, 37, 40, 39, 41, 40, 43, 42, 44, 43, 46, 45, 47, 46};
    const __m512i bit_offsets = _mm512_set1_epi64(0x3036242A1016040A);
    __m512i bytes = _mm512_maskz_loadu_epi8(first_lanes(48), in);

    bytes = _mm512_permutexvar_epi8(_mm512_loadu_si512(order), bytes);
    return _mm512_permutexvar_epi8(_mm512_multishift_epi64_epi8(bit_offsets, bytes),
                                   _mm512_loadu_si512(base64_digits));
}

TARGET static void base64_encode(const uint8_t *in, size_t rows, size_t stride, uint8_t *out)
{
    for (size_t row = 0; row < rows; row++, in += BASE64_LINE_BYTES, out += stride) {
        _mm512_storeu_si512(out, encode_vector(in));
        _mm512_storeu_si512(out + BASE64_LINE_WIDTH - LANES,
                            encode_vector(in + BASE64_LINE_BYTES - 48));
    }
}

const Kernels avx512_kernels = {
    "avx512", translate, classify, find_pair, base64_decode, base64_encode,
};
#endif
