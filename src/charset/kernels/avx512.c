/* AVX-512 VBMI2: one instruction looks 64 bytes up in 128 entries, and masks make tails free. */
#include "charset/kernels/masks.h"

#ifdef __x86_64__

#ifndef TARGET /* a test may bring an emulation */
#include <immintrin.h>
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vbmi,avx512vbmi2,bmi,popcnt")))
#endif

#define LANES 64

static __mmask64 first_lanes(size_t count)
{
    return count >= LANES ? ~0ULL : (1ULL << count) - 1;
}

/* The first LANES of `size` bytes, then zeros. A masked load is slow on bytes outside the cache. */
TARGET static inline __m512i load_first(const uint8_t *in, size_t size)
{
    return size >= LANES ? _mm512_loadu_si512(in) : _mm512_maskz_loadu_epi8(first_lanes(size), in);
}

typedef struct {
    __m512i quarters[4];
} Table;

TARGET static inline Table load_table(const uint8_t table[256])
{
    return (Table){{_mm512_loadu_si512(table), _mm512_loadu_si512(table + 64),
                    _mm512_loadu_si512(table + 128), _mm512_loadu_si512(table + 192)}};
}

TARGET static inline __mmask64 places_of(__m512i bytes, int byte)
{
    return _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8((char)byte));
}

/* Adds `base` plus the place of each set bit to a list, and returns the list's new end. */
TARGET static inline uint16_t *list_bits(uint16_t *list, size_t base, uint64_t mask)
{
    static const uint16_t places[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                        11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                        22, 23, 24, 25, 26, 27, 28, 29, 30, 31};

    for (int half = 0; half < 2; half++, mask >>= 32, base += 32) {
        __m512i all = _mm512_add_epi16(_mm512_loadu_si512(places), _mm512_set1_epi16((short)base));

        _mm512_storeu_si512(list, _mm512_maskz_compress_epi16((uint32_t)mask, all));
        list += __builtin_popcount((uint32_t)mask);
    }
    return list;
}

/* Translates the first LANES of `size` bytes, and returns where that gave KERNEL_STOP. */
TARGET static inline __mmask64 translate_vector(const Table *table, const uint8_t *in, size_t size,
                                                uint8_t *out)
{
    __mmask64 live = first_lanes(size);
    __m512i bytes = load_first(in, size);
    __m512i result = _mm512_mask_blend_epi8(
        _mm512_movepi8_mask(bytes),
        _mm512_permutex2var_epi8(table->quarters[0], bytes, table->quarters[1]),
        _mm512_permutex2var_epi8(table->quarters[2], bytes, table->quarters[3]));

    if (size >= LANES)
        _mm512_storeu_si512(out, result);
    else
        _mm512_mask_storeu_epi8(out, live, result);
    return places_of(result, KERNEL_STOP) & live;
}

TARGET static size_t translate(const uint8_t table[256], const uint8_t *in, size_t size,
                               uint8_t *out)
{
    const Table loaded = load_table(table);

    for (size_t i = 0; i < size; i += LANES) {
        __mmask64 stops = translate_vector(&loaded, in + i, size - i, out + i);

        if (stops)
            return i + (size_t)__builtin_ctzll(stops);
    }
    return size;
}

TARGET static size_t translate_all(const uint8_t table[256], const uint8_t *in, size_t size,
                                   uint8_t *out, KernelList stops)
{
    const Table loaded = load_table(table);
    uint16_t *end = stops;

    for (size_t i = 0; i < size; i += LANES)
        end = list_bits(end, i, translate_vector(&loaded, in + i, size - i, out + i));
    return (size_t)(end - stops);
}

TARGET static size_t find_all(const uint8_t *in, size_t size, uint8_t byte, KernelList places)
{
    uint16_t *end = places;

    for (size_t i = 0; i < size; i += LANES) {
        __mmask64 live = first_lanes(size - i);

        end = list_bits(end, i, places_of(load_first(in + i, size - i), byte) & live);
    }
    return (size_t)(end - places);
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

TARGET static size_t find_member(const uint8_t *in, size_t size, const ByteSet *set)
{
    const __m512i columns = _mm512_maskz_loadu_epi8(first_lanes(sizeof *set), set->columns[0]);
    const __m512i bit_of_row = _mm512_set1_epi64((long long)ROW_BITS);

    for (size_t i = 0; i < size; i += LANES) {
        __mmask64 live = first_lanes(size - i);
        __m512i bytes = load_first(in + i, size - i);
        __m512i column =
            _mm512_or_si512(_mm512_and_si512(bytes, _mm512_set1_epi8(15)),
                            _mm512_and_si512(_mm512_srli_epi16(bytes, 3), _mm512_set1_epi8(16)));
        __mmask64 found =
            live &
            _mm512_test_epi8_mask(_mm512_permutexvar_epi8(column, columns),
                                  _mm512_permutexvar_epi8(_mm512_srli_epi16(bytes, 4), bit_of_row));

        if (found)
            return i + (size_t)__builtin_ctzll(found);
    }
    return size;
}

TARGET static size_t find_pair(const uint8_t *in, size_t size, uint8_t first, uint8_t second)
{
    const __m512i firsts = _mm512_set1_epi8((char)first), seconds = _mm512_set1_epi8((char)second);

    for (size_t i = 0; i + 1 < size; i += LANES) {
        __mmask64 live = first_lanes(size - 1 - i);
        __mmask64 found =
            _mm512_mask_cmpeq_epi8_mask(live, load_first(in + i, size - 1 - i), firsts);

        found = _mm512_mask_cmpeq_epi8_mask(found, load_first(in + i + 1, size - 1 - i), seconds);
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

/* The values of hexadecimal digits, and the top bit for other bytes. */
TARGET static inline __m512i hex_values(__m512i bytes)
{
    __m512i digit = _mm512_sub_epi8(bytes, _mm512_set1_epi8('0'));
    __m512i letter =
        _mm512_sub_epi8(_mm512_or_si512(bytes, _mm512_set1_epi8(0x20)), _mm512_set1_epi8('a'));
    __m512i values = _mm512_mask_blend_epi8(_mm512_cmple_epu8_mask(digit, _mm512_set1_epi8(9)),
                                            _mm512_set1_epi8((char)0x80), digit);

    return _mm512_mask_blend_epi8(_mm512_cmple_epu8_mask(letter, _mm512_set1_epi8(5)), values,
                                  _mm512_add_epi8(letter, _mm512_set1_epi8(10)));
}

TARGET static size_t qp_decode(const uint8_t *in, size_t size, bool heeds_space, uint8_t *out,
                               size_t *written)
{
    const unsigned lanes = LANES - 2;
    uint8_t *end = out;
    uint64_t owed = 0, kept;
    size_t i = 0;

    for (; i + LANES + 2 <= size; i += lanes) {
        __m512i bytes = _mm512_loadu_si512(in + i), first = _mm512_loadu_si512(in + i + 1);
        __m512i second = _mm512_loadu_si512(in + i + 2);
        __m512i high = hex_values(first), low = hex_values(second);
        __mmask64 equals = places_of(bytes, '=') & first_lanes(lanes);
        QpMasks masks = {equals, equals & ~_mm512_movepi8_mask(_mm512_or_si512(high, low)),
                         places_of(first, '\n'), places_of(first, '\r') & places_of(second, '\n'),
                         heeds_space ? _mm512_cmple_epu8_mask(bytes, _mm512_set1_epi8(' ')) : 0};
        unsigned taken = qp_sort(masks, lanes, &owed, &kept);

        high = _mm512_and_si512(_mm512_slli_epi16(high, 4), _mm512_set1_epi8((char)0xF0));
        bytes = _mm512_mask_blend_epi8(equals, bytes, _mm512_or_si512(high, low));
        _mm512_storeu_si512(end, _mm512_maskz_compress_epi8(kept, bytes));
        end += __builtin_popcountll(kept);
        if (taken < lanes) {
            i += taken;
            break;
        }
    }
    return qp_finish(in, size, i, owed, heeds_space, out, end, written);
}

const Kernels avx512_kernels = {
    "avx512",    translate, translate_all, find_all,      classify,
    find_member, find_pair, base64_decode, base64_encode, qp_decode,
};
#endif
