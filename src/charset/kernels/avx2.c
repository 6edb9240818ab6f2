/* AVX2: a shuffle looks 32 bytes up in 16 entries, so a whole table takes sixteen. */
#include "charset/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#define LANES  32

TARGET static __m256i load(const uint8_t *in)
{
    return _mm256_loadu_si256((const __m256i *)in);
}

TARGET static __m256i all(int byte)
{
    return _mm256_set1_epi8((char)byte);
}

TARGET static unsigned top_bits(__m256i bytes)
{
    return (unsigned)_mm256_movemask_epi8(bytes);
}

TARGET static __m256i twice(const uint8_t *in)
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)in));
}

TARGET static __m256i in_16(const uint8_t *table, __m256i index)
{
    return _mm256_shuffle_epi8(twice(table), index);
}

/* A blend obeys each byte's top bit, so the bit that picks among rows is shifted there. */
TARGET static inline __m256i in_64(const uint8_t *table, __m256i bytes)
{
    __m256i index = _mm256_and_si256(bytes, all(15)), bit4 = _mm256_slli_epi16(bytes, 3);

    return _mm256_blendv_epi8(
        _mm256_blendv_epi8(in_16(table, index), in_16(table + 16, index), bit4),
        _mm256_blendv_epi8(in_16(table + 32, index), in_16(table + 48, index), bit4),
        _mm256_slli_epi16(bytes, 2));
}

TARGET static inline __m256i in_128(const uint8_t *table, __m256i bytes)
{
    return _mm256_blendv_epi8(in_64(table, bytes), in_64(table + 64, bytes),
                              _mm256_slli_epi16(bytes, 1));
}

TARGET static size_t translate(const uint8_t table[256], const uint8_t *in, size_t size,
                               uint8_t *out)
{
    size_t i = 0;

    for (; i + LANES <= size; i += LANES) {
        __m256i bytes = load(in + i);
        __m256i result =
            _mm256_blendv_epi8(in_128(table, bytes), in_128(table + 128, bytes), bytes);
        unsigned stops = top_bits(_mm256_cmpeq_epi8(result, all(KERNEL_STOP)));

        _mm256_storeu_si256((__m256i *)(out + i), result);
        if (stops)
            return i + (size_t)__builtin_ctz(stops);
    }
    return i + portable_kernels.translate(table, in + i, size - i, out + i);
}

TARGET static unsigned classify(const uint8_t *in, size_t size)
{
    __m256i bits = all(0), least = all(' ');
    size_t i = 0;

    for (; i + LANES <= size; i += LANES) {
        __m256i bytes = load(in + i);

        bits = _mm256_or_si256(bits, bytes);
        least = _mm256_min_epu8(least, _mm256_min_epu8(bytes, _mm256_xor_si256(bytes, all('\r'))));
    }
    unsigned flags = (top_bits(bits) ? KERNEL_HAS_8BIT : 0u) |
                     (top_bits(_mm256_cmpeq_epi8(least, all(0))) ? KERNEL_HAS_NUL_OR_CR : 0u);
    return flags | portable_kernels.classify(in + i, size - i);
}

TARGET static size_t find_pair(const uint8_t *in, size_t size, uint8_t first, uint8_t second)
{
    size_t i = 0;

    for (; i + LANES < size; i += LANES) {
        unsigned found =
            top_bits(_mm256_and_si256(_mm256_cmpeq_epi8(load(in + i), all(first)),
                                      _mm256_cmpeq_epi8(load(in + i + 1), all(second))));
        if (found)
            return i + (size_t)__builtin_ctz(found);
    }
    return i + portable_kernels.find_pair(in + i, size - i, first, second);
}

/* Decodes 32 digits, and returns non-zero if any is not one. */
TARGET static inline unsigned decode_vector(const uint8_t *in, uint8_t *out)
{
    /* In the ASCII chart, each column has a bit for each row in which it holds a digit. */
    static const uint8_t rows_of_column[16] = {0xA8, 0xF8, 0xF8, 0xF8, 0xF8, 0xF8, 0xF8, 0xF8,
                                               0xF8, 0xF8, 0xF0, 0x54, 0x50, 0x50, 0x50, 0x54};
    static const uint8_t bit_of_row[16] = {1, 2, 4, 8, 16, 32, 64, 128};

    /* Within a row, digits lie at one distance from their values; "/" is counted to row 1. */
    static const uint8_t distance_of_row[16] = {
        0, '/' - 63 + 256, '+' - 62 + 256, '0' - 52 + 256, 'A', 'A', 'a' - 26, 'a' - 26};
    static const uint8_t order[16] = {2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12};
    __m256i digits = load(in), row = _mm256_and_si256(_mm256_srli_epi16(digits, 4), all(15));
    __m256i hits = _mm256_and_si256(in_16(rows_of_column, digits), in_16(bit_of_row, row));
    unsigned bad = top_bits(_mm256_cmpeq_epi8(hits, all(0)));

    row = _mm256_add_epi8(row, _mm256_cmpeq_epi8(digits, all('/')));

    __m256i bits = _mm256_sub_epi8(digits, in_16(distance_of_row, row));
    bits = _mm256_maddubs_epi16(bits, _mm256_set1_epi16(1 << 8 | 1 << 6));
    bits = _mm256_madd_epi16(bits, _mm256_set1_epi32(1 << 16 | 1 << 12));
    bits = _mm256_shuffle_epi8(bits, twice(order));
    bits = _mm256_permutevar8x32_epi32(bits, _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 0, 0));
    _mm_storeu_si128((__m128i *)out, _mm256_castsi256_si128(bits));
    _mm_storel_epi64((__m128i *)(out + 16), _mm256_extracti128_si256(bits, 1));
    return bad;
}

TARGET static size_t base64_decode(const uint8_t *in, size_t rows, size_t width, size_t stride,
                                   uint8_t *out)
{
    if (width < LANES)
        return portable_kernels.base64_decode(in, rows, width, stride, out);

    for (size_t row = 0; row < rows; row++, in += stride, out += width / 4 * 3) {
        unsigned bad = 0;

        /* The last vector overlaps the one before it. */
        for (size_t i = 0; i + LANES < width; i += LANES)
            bad |= decode_vector(in + i, out + i / 4 * 3);
        if (bad | decode_vector(in + width - LANES, out + (width - LANES) / 4 * 3))
            return row;
    }
    return rows;
}

/* Encodes 24 bytes. */
TARGET static inline void encode_vector(const uint8_t *in, uint8_t *out)
{
    /* Each three bytes become one 24-bit number. The upper half is loaded four bytes early. */
    static const uint8_t order[LANES] = {2, 1, 0, 0, 5, 4, 3, 0, 8,  7,  6,  0, 11, 10, 9,  0,
                                         6, 5, 4, 0, 9, 8, 7, 0, 12, 11, 10, 0, 15, 14, 13, 0};
    __m256i bits = _mm256_shuffle_epi8(
        _mm256_loadu2_m128i((const __m128i *)(in + 8), (const __m128i *)in), load(order));
    __m256i a = _mm256_and_si256(_mm256_srli_epi32(bits, 18), _mm256_set1_epi32(63));
    __m256i b = _mm256_and_si256(_mm256_srli_epi32(bits, 4), _mm256_set1_epi32(63 << 8));
    __m256i c = _mm256_and_si256(_mm256_slli_epi32(bits, 10), _mm256_set1_epi32(63 << 16));
    __m256i d = _mm256_slli_epi32(bits, 24);

    bits = _mm256_or_si256(_mm256_or_si256(a, b), _mm256_or_si256(c, d));
    _mm256_storeu_si256((__m256i *)out, in_64(base64_digits, bits));
}

TARGET static void base64_encode(const uint8_t *in, size_t rows, size_t stride, uint8_t *out)
{
    for (size_t row = 0; row < rows; row++, in += BASE64_LINE_BYTES, out += stride) {
        encode_vector(in, out);
        encode_vector(in + 24, out + LANES);
        encode_vector(in + BASE64_LINE_BYTES - 24, out + BASE64_LINE_WIDTH - LANES);
    }
}

const Kernels avx2_kernels = {
    "avx2", translate, classify, find_pair, base64_decode, base64_encode,
};
#endif
