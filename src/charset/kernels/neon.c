/* NEON on AArch64: one instruction looks 16 bytes up in 64 entries. */
#include "charset/kernels/masks.h"

#ifdef __aarch64__
#include <arm_neon.h>

#define LANES 16

/* An index outside a table leaves the lane as it is, so the halves can be tried in turn. */
static uint8x16_t in_128(uint8x16_t otherwise, const uint8x16x4_t table[2], uint8x16_t index)
{
    return vqtbx4q_u8(vqtbx4q_u8(otherwise, table[0], index), table[1],
                      veorq_u8(index, vdupq_n_u8(64)));
}

static uint8x16_t in_256(const uint8x16x4_t quarters[4], uint8x16_t bytes)
{
    return in_128(in_128(bytes, quarters, bytes), quarters + 2, veorq_u8(bytes, vdupq_n_u8(128)));
}

/* A bit for each lane that a comparison has set. */
static uint64_t lane_bits(uint8x16_t lanes)
{
    uint8x16_t bits = vandq_u8(lanes, vreinterpretq_u8_u64(vdupq_n_u64(ROW_BITS)));

    return vaddv_u8(vget_low_u8(bits)) | (uint64_t)vaddv_u8(vget_high_u8(bits)) << 8;
}

static uint64_t places_of(uint8x16_t bytes, uint8_t byte)
{
    return lane_bits(vceqq_u8(bytes, vdupq_n_u8(byte)));
}

static size_t translate(const uint8_t table[256], const uint8_t *in, size_t size, uint8_t *out)
{
    const uint8x16x4_t quarters[4] = {vld1q_u8_x4(table), vld1q_u8_x4(table + 64),
                                      vld1q_u8_x4(table + 128), vld1q_u8_x4(table + 192)};
    size_t i = 0;

    for (; i + LANES <= size; i += LANES) {
        uint8x16_t result = in_256(quarters, vld1q_u8(in + i));

        if (vmaxvq_u8(vceqq_u8(result, vdupq_n_u8(KERNEL_STOP))))
            break;
        vst1q_u8(out + i, result);
    }
    return i + portable_kernels.translate(table, in + i, size - i, out + i);
}

static size_t find_all(const uint8_t *in, size_t size, uint8_t byte, KernelList places)
{
    uint16_t *end = places;
    size_t i = 0;

    for (; i + LANES <= size; i += LANES)
        for (uint64_t mask = places_of(vld1q_u8(in + i), byte); mask; mask &= mask - 1)
            *end++ = (uint16_t)(i + (size_t)__builtin_ctzll(mask));
    for (; i < size; i++)
        if (in[i] == byte)
            *end++ = (uint16_t)i;
    return (size_t)(end - places);
}

static size_t translate_all(const uint8_t table[256], const uint8_t *in, size_t size, uint8_t *out,
                            KernelList stops)
{
    const uint8x16x4_t quarters[4] = {vld1q_u8_x4(table), vld1q_u8_x4(table + 64),
                                      vld1q_u8_x4(table + 128), vld1q_u8_x4(table + 192)};
    size_t i = 0;

    for (; i + LANES <= size; i += LANES)
        vst1q_u8(out + i, in_256(quarters, vld1q_u8(in + i)));
    for (; i < size; i++)
        out[i] = table[in[i]];
    return find_all(out, size, KERNEL_STOP, stops);
}

static unsigned classify(const uint8_t *in, size_t size)
{
    uint8x16_t bits = vdupq_n_u8(0), least = vdupq_n_u8(' ');
    size_t i = 0;

    for (; i + LANES <= size; i += LANES) {
        uint8x16_t bytes = vld1q_u8(in + i);

        bits = vorrq_u8(bits, bytes);
        least = vminq_u8(least, vminq_u8(bytes, veorq_u8(bytes, vdupq_n_u8('\r'))));
    }
    return (vmaxvq_u8(bits) & 0x80 ? KERNEL_HAS_8BIT : 0u) |
           (vminvq_u8(least) == 0 ? KERNEL_HAS_NUL_OR_CR : 0u) |
           portable_kernels.classify(in + i, size - i);
}

static size_t find_member(const uint8_t *in, size_t size, const ByteSet *set)
{
    const uint8x16x2_t columns = {{vld1q_u8(set->columns[0]), vld1q_u8(set->columns[1])}};
    const uint8x16_t bit_of_row = vreinterpretq_u8_u64(vdupq_n_u64(ROW_BITS));
    size_t i = 0;

    for (; i + LANES <= size; i += LANES) {
        uint8x16_t bytes = vld1q_u8(in + i);
        uint8x16_t column = vqtbl2q_u8(columns, vsliq_n_u8(bytes, vshrq_n_u8(bytes, 7), 4));

        if (vmaxvq_u8(vandq_u8(column, vqtbl1q_u8(bit_of_row, vshrq_n_u8(bytes, 4)))))
            break;
    }
    return i + portable_kernels.find_member(in + i, size - i, set);
}

static size_t find_pair(const uint8_t *in, size_t size, uint8_t first, uint8_t second)
{
    size_t i = 0;

    while (i + LANES < size &&
           !vmaxvq_u8(vandq_u8(vceqq_u8(vld1q_u8(in + i), vdupq_n_u8(first)),
                               vceqq_u8(vld1q_u8(in + i + 1), vdupq_n_u8(second)))))
        i += LANES;
    return i + portable_kernels.find_pair(in + i, size - i, first, second);
}

/* Decodes 64 digits, and returns non-zero if any is not one. */
static unsigned decode_vectors(const uint8x16x4_t values[2], const uint8_t *in, uint8_t *out)
{
    const uint8x16_t bad = vdupq_n_u8(0x80);
    uint8x16x4_t digits = vld4q_u8(in);
    uint8x16_t a = in_128(bad, values, digits.val[0]), b = in_128(bad, values, digits.val[1]);
    uint8x16_t c = in_128(bad, values, digits.val[2]), d = in_128(bad, values, digits.val[3]);
    uint8x16x3_t bytes = {{vorrq_u8(vshlq_n_u8(a, 2), vshrq_n_u8(b, 4)),
                           vorrq_u8(vshlq_n_u8(b, 4), vshrq_n_u8(c, 2)),
                           vorrq_u8(vshlq_n_u8(c, 6), d)}};

    vst3q_u8(out, bytes);
    return vmaxvq_u8(vorrq_u8(vorrq_u8(a, b), vorrq_u8(c, d))) & 0x80u;
}

static size_t base64_decode(const uint8_t *in, size_t rows, size_t width, size_t stride,
                            uint8_t *out)
{
    const uint8x16x4_t values[2] = {vld1q_u8_x4(base64_values), vld1q_u8_x4(base64_values + 64)};

    if (width < 64)
        return portable_kernels.base64_decode(in, rows, width, stride, out);

    for (size_t row = 0; row < rows; row++, in += stride, out += width / 4 * 3) {
        unsigned bad = 0;

        /* The last 64 digits overlap those before them. */
        for (size_t i = 0; i + 64 < width; i += 64)
            bad |= decode_vectors(values, in + i, out + i / 4 * 3);
        if (bad | decode_vectors(values, in + width - 64, out + (width - 64) / 4 * 3))
            return row;
    }
    return rows;
}

/* Encodes 48 bytes. */
static void encode_vectors(uint8x16x4_t alphabet, const uint8_t *in, uint8_t *out)
{
    uint8x16x3_t bytes = vld3q_u8(in);
    uint8x16x4_t digits = {{vshrq_n_u8(bytes.val[0], 2),
                            vorrq_u8(vshlq_n_u8(bytes.val[0], 4), vshrq_n_u8(bytes.val[1], 4)),
                            vorrq_u8(vshlq_n_u8(bytes.val[1], 2), vshrq_n_u8(bytes.val[2], 6)),
                            bytes.val[2]}};

    for (size_t i = 0; i < 4; i++)
        digits.val[i] = vqtbl4q_u8(alphabet, vandq_u8(digits.val[i], vdupq_n_u8(63)));
    vst4q_u8(out, digits);
}

static void base64_encode(const uint8_t *in, size_t rows, size_t stride, uint8_t *out)
{
    const uint8x16x4_t alphabet = vld1q_u8_x4(base64_digits);

    for (size_t row = 0; row < rows; row++, in += BASE64_LINE_BYTES, out += stride) {
        encode_vectors(alphabet, in, out);
        encode_vectors(alphabet, in + BASE64_LINE_BYTES - 48, out + BASE64_LINE_WIDTH - 64);
    }
}

/* The values of hexadecimal digits, and 16 or more for other bytes. */
static uint8x16_t hex_values(uint8x16_t bytes)
{
    uint8x16_t digit = vsubq_u8(bytes, vdupq_n_u8('0'));
    uint8x16_t letter = vsubq_u8(vorrq_u8(bytes, vdupq_n_u8(0x20)), vdupq_n_u8('a'));

    return vbslq_u8(vcleq_u8(digit, vdupq_n_u8(9)), digit, vqaddq_u8(letter, vdupq_n_u8(10)));
}

/* Writes those of the bytes whose bits are set, and returns the end. */
static uint8_t *keep(uint8_t *out, uint8x8_t bytes, uint64_t mask)
{
    vst1_u8(out, vtbl1_u8(bytes, vcreate_u8(places_of_bits[mask & 255])));
    return out + __builtin_popcountll(mask & 255);
}

static size_t qp_decode(const uint8_t *in, size_t size, bool heeds_space, uint8_t *out,
                        size_t *written)
{
    uint8_t *end = out;
    uint64_t owed = 0, kept;
    size_t i = 0;

    for (; i + LANES + 2 <= size; i += LANES) {
        uint8x16_t bytes = vld1q_u8(in + i), first = vld1q_u8(in + i + 1);
        uint8x16_t second = vld1q_u8(in + i + 2);
        uint8x16_t high = hex_values(first), low = hex_values(second);
        uint8x16_t equals = vceqq_u8(bytes, vdupq_n_u8('='));
        QpMasks masks = {lane_bits(equals),
                         lane_bits(vandq_u8(equals, vcltq_u8(vorrq_u8(high, low), vdupq_n_u8(16)))),
                         places_of(first, '\n'), places_of(first, '\r') & places_of(second, '\n'),
                         heeds_space ? lane_bits(vcleq_u8(bytes, vdupq_n_u8(' '))) : 0};
        unsigned taken = qp_sort(masks, LANES, &owed, &kept);

        bytes = vbslq_u8(equals, vsliq_n_u8(low, high, 4), bytes);
        end = keep(keep(end, vget_low_u8(bytes), kept), vget_high_u8(bytes), kept >> 8);
        if (taken < LANES) {
            i += taken;
            break;
        }
    }
    return qp_finish(in, size, i, owed, heeds_space, out, end, written);
}

const Kernels neon_kernels = {
    "neon",      translate, translate_all, find_all,      classify,
    find_member, find_pair, base64_decode, base64_encode, qp_decode,
};
#endif
