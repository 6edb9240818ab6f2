/* AVX2: a shuffle looks 32 bytes up in 16 entries, so a whole table takes sixteen. */
#include "charset/kernels/masks.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,bmi,popcnt")))
#define LANES  ((size_t)32)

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

/* A shuffle gives 0 for an index with the top bit, so an "or" picks between the table's halves. */
TARGET static inline __m256i in_both(const uint8_t *table, __m256i bytes)
{
    return _mm256_or_si256(in_16(table, bytes),
                           in_16(table + 128, _mm256_xor_si256(bytes, all(128))));
}

TARGET static inline __m256i in_four(const uint8_t *table, __m256i bytes)
{
    __m256i bit4 = _mm256_slli_epi16(bytes, 3);

    return _mm256_blendv_epi8(
        _mm256_blendv_epi8(in_both(table, bytes), in_both(table + 16, bytes), bit4),
        _mm256_blendv_epi8(in_both(table + 32, bytes), in_both(table + 48, bytes), bit4),
        _mm256_slli_epi16(bytes, 2));
}

TARGET static inline __m256i in_256(const uint8_t *table, __m256i bytes)
{
    return _mm256_blendv_epi8(in_four(table, bytes), in_four(table + 64, bytes),
                              _mm256_slli_epi16(bytes, 1));
}

TARGET static inline uint64_t places_of(__m256i bytes, int byte)
{
    return top_bits(_mm256_cmpeq_epi8(bytes, all(byte)));
}

/* Adds `base` plus the place of each set bit to a list, and returns the list's new end. How many
 * there are is hard to predict, so `few` are written in any case. */
TARGET static inline uint16_t *list_bits(uint16_t *list, size_t base, uint64_t mask, int few)
{
    uint16_t *end = list + __builtin_popcountll(mask);

    do {
#pragma GCC unroll 8
        for (int i = 0; i < few; i++, mask &= mask - 1)
            *list++ = (uint16_t)(base + _tzcnt_u64(mask));
    } while (mask);
    return end;
}

/* Returns where it stored KERNEL_STOP. */
TARGET static inline uint64_t store(uint8_t *out, __m256i bytes)
{
    _mm256_storeu_si256((__m256i *)out, bytes);
    return places_of(bytes, KERNEL_STOP);
}

TARGET static size_t translate(const uint8_t table[256], const uint8_t *in, size_t size,
                               uint8_t *out)
{
    size_t i = 0;

    for (; i + LANES <= size; i += LANES) {
        uint64_t stops = store(out + i, in_256(table, load(in + i)));

        if (stops)
            return i + (size_t)__builtin_ctzll(stops);
    }
    return i + portable_kernels.translate(table, in + i, size - i, out + i);
}

/* For a table that stops at every byte with the top bit. */
TARGET static inline __m256i in_128(const uint8_t *table, __m256i bytes)
{
    __m256i found = _mm256_blendv_epi8(in_64(table, bytes), in_64(table + 64, bytes),
                                       _mm256_slli_epi16(bytes, 1));

    return _mm256_or_si256(found, _mm256_cmpgt_epi8(all(0), bytes));
}

TARGET static bool is_ascii_only(const uint8_t table[256])
{
    __m256i bits = all(KERNEL_STOP);

    for (size_t i = 128; i < 256; i += LANES)
        bits = _mm256_and_si256(bits, load(table + i));
    return places_of(bits, KERNEL_STOP) == UINT32_MAX;
}

TARGET static size_t translate_all(const uint8_t table[256], const uint8_t *in, size_t size,
                                   uint8_t *out, KernelList stops)
{
    bool is_half = is_ascii_only(table);
    uint16_t *end = stops;
    size_t i = 0;

    for (; i + 2 * LANES <= size; i += 2 * LANES) {
        uint64_t mask = 0;

#pragma GCC unroll 2
        for (size_t lane = 0; lane < 2 * LANES; lane += LANES) {
            __m256i bytes = load(in + i + lane);

            mask |= store(out + i + lane, is_half ? in_128(table, bytes) : in_256(table, bytes))
                    << lane;
        }
        /* In UTF-8, stops come in pairs. */
        end = is_half ? list_bits(end, i, mask, 8) : list_bits(end, i, mask, 4);
    }
    for (; i < size; i++)
        if ((out[i] = table[in[i]]) == KERNEL_STOP)
            *end++ = (uint16_t)i;
    return (size_t)(end - stops);
}

TARGET static size_t find_all(const uint8_t *in, size_t size, uint8_t byte, KernelList places)
{
    uint16_t *end = places;
    size_t i = 0;

    for (; i + 2 * LANES <= size; i += 2 * LANES)
        end = list_bits(
            end, i, places_of(load(in + i), byte) | places_of(load(in + i + LANES), byte) << LANES,
            3);
    for (; i < size; i++)
        if (in[i] == byte)
            *end++ = (uint16_t)i;
    return (size_t)(end - places);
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

TARGET static size_t find_member(const uint8_t *in, size_t size, const ByteSet *set)
{
    const __m256i bit_of_row = _mm256_set1_epi64x((long long)ROW_BITS);
    size_t i = 0;

    for (; i + LANES <= size; i += LANES) {
        __m256i bytes = load(in + i), row = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), all(7));
        __m256i column = _mm256_or_si256(in_16(set->columns[0], bytes),
                                         in_16(set->columns[1], _mm256_xor_si256(bytes, all(128))));
        __m256i bit = _mm256_shuffle_epi8(bit_of_row, row);
        unsigned found = top_bits(_mm256_cmpeq_epi8(_mm256_and_si256(column, bit), bit));

        if (found)
            return i + (size_t)__builtin_ctz(found);
    }
    return i + portable_kernels.find_member(in + i, size - i, set);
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

/* Decodes 32 digits to 12 bytes in each half. Makes a byte of *valid 0 if one is no digit. */
TARGET static inline __m256i decode_vector(__m256i digits, __m256i *valid)
{
    /* In the ASCII chart, each column has a bit for each row in which it holds a digit. */
    static const uint8_t rows_of_column[16] = {0xA8, 0xF8, 0xF8, 0xF8, 0xF8, 0xF8, 0xF8, 0xF8,
                                               0xF8, 0xF8, 0xF0, 0x54, 0x50, 0x50, 0x50, 0x54};

    /* Within a row, digits lie at one distance from their values; "/" is counted to row 1. */
    static const uint8_t distance_of_row[16] = {
        0, '/' - 63 + 256, '+' - 62 + 256, '0' - 52 + 256, 'A', 'A', 'a' - 26, 'a' - 26};
    static const uint8_t order[16] = {2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12};
    __m256i row = _mm256_and_si256(_mm256_srli_epi16(digits, 4), all(15));
    __m256i bit = _mm256_shuffle_epi8(_mm256_set1_epi64x((long long)ROW_BITS), row);

    *valid = _mm256_min_epu8(*valid, _mm256_and_si256(in_16(rows_of_column, digits), bit));
    row = _mm256_add_epi8(row, _mm256_cmpeq_epi8(digits, all('/')));

    __m256i bits = _mm256_sub_epi8(digits, in_16(distance_of_row, row));
    bits = _mm256_maddubs_epi16(bits, _mm256_set1_epi16(1 << 8 | 1 << 6));
    bits = _mm256_madd_epi16(bits, _mm256_set1_epi32(1 << 16 | 1 << 12));
    return _mm256_shuffle_epi8(bits, twice(order));
}

/* Writes 4 bytes too many. */
TARGET static inline void decode_32(const uint8_t *in, uint8_t *out, __m256i *valid)
{
    __m256i bytes = decode_vector(load(in), valid);

    _mm_storeu_si128((__m128i *)out, _mm256_castsi256_si128(bytes));
    _mm_storeu_si128((__m128i *)(out + 12), _mm256_extracti128_si256(bytes, 1));
}

TARGET static inline size_t decode_rows(const uint8_t *in, size_t rows, size_t width, size_t stride,
                                        uint8_t *out)
{
    for (size_t row = 0; row < rows; row++, in += stride, out += width / 4 * 3) {
        __m256i valid = all(1);

        /* The last vector overlaps the one before it. */
#pragma GCC unroll 2
        for (size_t i = 0; i + LANES < width; i += LANES)
            decode_32(in + i, out + i / 4 * 3, &valid);
        decode_32(in + width - LANES, out + (width - LANES) / 4 * 3, &valid);
        if (places_of(valid, 0))
            return row;
    }
    return rows;
}

TARGET static size_t base64_decode(const uint8_t *in, size_t rows, size_t width, size_t stride,
                                   uint8_t *out)
{
    if (width < LANES)
        return portable_kernels.base64_decode(in, rows, width, stride, out);

    /* For the usual width, the compiler leaves no inner loop. */
    return width == BASE64_LINE_WIDTH ? decode_rows(in, rows, BASE64_LINE_WIDTH, stride, out)
                                      : decode_rows(in, rows, width, stride, out);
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

/* The values of hexadecimal digits, and 16 or more for other bytes. */
TARGET static inline __m256i hex_values(__m256i bytes)
{
    __m256i digit = _mm256_sub_epi8(bytes, all('0'));
    __m256i letter = _mm256_sub_epi8(_mm256_or_si256(bytes, all(0x20)), all('a'));

    /* As signed numbers, those that wrapped around are below 10, but have the top bit. */
    return _mm256_min_epu8(_mm256_or_si256(digit, _mm256_cmpgt_epi8(digit, all(9))),
                           _mm256_adds_epu8(letter, all(10)));
}

/* Writes those of the 16 bytes whose bits are set, and returns the end. */
TARGET static inline uint8_t *keep(uint8_t *out, __m128i bytes, uint64_t mask)
{
    for (int half = 0; half < 2; half++, mask >>= 8, bytes = _mm_srli_si128(bytes, 8)) {
        __m128i places = _mm_loadl_epi64((const __m128i *)&places_of_bits[mask & 255]);

        _mm_storel_epi64((__m128i *)out, _mm_shuffle_epi8(bytes, places));
        out += __builtin_popcountll(mask & 255);
    }
    return out;
}

TARGET static size_t qp_decode(const uint8_t *in, size_t size, bool heeds_space, uint8_t *out,
                               size_t *written)
{
    uint8_t *end = out;
    uint64_t owed = 0, kept;
    size_t i = 0;

    for (; i + LANES + 2 <= size; i += LANES) {
        __m256i bytes = load(in + i), first = load(in + i + 1), second = load(in + i + 2);
        __m256i high = hex_values(first), low = hex_values(second);
        __m256i equals = _mm256_cmpeq_epi8(bytes, all('='));
        __m256i is_odd = _mm256_adds_epu8(_mm256_or_si256(high, low), all(128 - 16));
        QpMasks masks = {top_bits(equals), top_bits(_mm256_andnot_si256(is_odd, equals)),
                         places_of(first, '\n'), places_of(first, '\r') & places_of(second, '\n'),
                         heeds_space ? places_of(_mm256_max_epu8(bytes, all(' ')), ' ') : 0};
        unsigned taken = qp_sort(masks, LANES, &owed, &kept);

        high = _mm256_and_si256(_mm256_slli_epi16(high, 4), all(0xF0));
        bytes = _mm256_blendv_epi8(bytes, _mm256_or_si256(high, low), equals);
        end = keep(keep(end, _mm256_castsi256_si128(bytes), kept),
                   _mm256_extracti128_si256(bytes, 1), kept >> 16);
        if (taken < LANES) {
            i += taken;
            break;
        }
    }
    return qp_finish(in, size, i, owed, heeds_space, out, end, written);
}

const Kernels avx2_kernels = {
    "avx2",      translate, translate_all, find_all,      classify,
    find_member, find_pair, base64_decode, base64_encode, qp_decode,
};
#endif
