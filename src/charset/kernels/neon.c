/* NEON on AArch64: one instruction looks 16 bytes up in 64 entries. */
#include "charset/kernels.h"

#ifdef __aarch64__
#include <arm_neon.h>

#define LANES 16

/* An index outside a table leaves the lane as it is, so the halves can be tried in turn. */
static uint8x16_t in_128(uint8x16_t otherwise, const uint8x16x4_t table[2], uint8x16_t index)
{
    return vqtbx4q_u8(vqtbx4q_u8(otherwise, table[0], index), table[1],
                      veorq_u8(index, vdupq_n_u8(64)));
}

static size_t translate(const uint8_t table[256], const uint8_t *in, size_t size, uint8_t *out)
{
    const uint8x16x4_t quarters[4] = {vld1q_u8_x4(table), vld1q_u8_x4(table + 64),
                                      vld1q_u8_x4(table + 128), vld1q_u8_x4(table + 192)};
    size_t i = 0;

    for (; i + LANES <= size; i += LANES) {
        uint8x16_t bytes = vld1q_u8(in + i);
        uint8x16_t result =
            in_128(in_128(bytes, quarters, bytes), quarters + 2, veorq_u8(bytes, vdupq_n_u8(128)));

        if (vmaxvq_u8(vceqq_u8(result, vdupq_n_u8(KERNEL_STOP))))
            break;
        vst1q_u8(out + i, result);
    }
    return i + portable_kernels.translate(table, in + i, size - i, out + i);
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

const Kernels neon_kernels = {
    "neon", translate, classify, find_pair, base64_decode, base64_encode,
};
#endif
