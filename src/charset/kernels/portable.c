/* Plain C: the reference for the other kernels, and what they use for short tails. */
#include "charset/kernels/masks.h"

#include <string.h>

#include "charset/hex.h"

const uint8_t base64_digits[65] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

#define NO 0x80
const uint8_t base64_values[256] = {
    NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO,
    NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, 62, NO, NO, NO, 63,
    52, 53, 54, 55, 56, 57, 58, 59, 60, 61, NO, NO, NO, NO, NO, NO, NO, 0,  1,  2,  3,  4,  5,  6,
    7,  8,  9,  10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, NO, NO, NO, NO, NO,
    NO, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48,
    49, 50, 51, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO,
    NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO,
    NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO,
    NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO,
    NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO,
    NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO,
};

#define PLACE(mask, bit)                                                                           \
    ((uint64_t)((mask) >> (bit)&1) * (bit) << 8 * __builtin_popcount((mask) % (1 << (bit))))
#define PLACES(m)                                                                                  \
    (PLACE(m, 1) | PLACE(m, 2) | PLACE(m, 3) | PLACE(m, 4) | PLACE(m, 5) | PLACE(m, 6) |           \
     PLACE(m, 7))
#define PLACES_4(m)  PLACES(m), PLACES((m) + 1), PLACES((m) + 2), PLACES((m) + 3)
#define PLACES_16(m) PLACES_4(m), PLACES_4((m) + 4), PLACES_4((m) + 8), PLACES_4((m) + 12)
#define PLACES_64(m) PLACES_16(m), PLACES_16((m) + 16), PLACES_16((m) + 32), PLACES_16((m) + 48)
const uint64_t places_of_bits[256] = {PLACES_64(0), PLACES_64(64), PLACES_64(128), PLACES_64(192)};

static size_t translate(const uint8_t table[256], const uint8_t *in, size_t size, uint8_t *out)
{
    size_t i = 0;

    while (i < size && (out[i] = table[in[i]]) != KERNEL_STOP)
        i++;
    return i;
}

static size_t translate_all(const uint8_t table[256], const uint8_t *in, size_t size, uint8_t *out,
                            KernelList stops)
{
    for (size_t i = 0; i < size; i++)
        out[i] = table[in[i]];
    return portable_kernels.find_all(out, size, KERNEL_STOP, stops);
}

static size_t find_all(const uint8_t *in, size_t size, uint8_t byte, KernelList places)
{
    size_t count = 0;

    for (const uint8_t *at = in; (at = memchr(at, byte, (size_t)(in + size - at))); at++)
        places[count++] = (uint16_t)(at - in);
    return count;
}

static unsigned classify(const uint8_t *in, size_t size)
{
    unsigned bits = 0;

    for (size_t i = 0; i < size; i++)
        bits |= in[i];
    return (bits & 0x80 ? KERNEL_HAS_8BIT : 0u) |
           (memchr(in, '\0', size) || memchr(in, '\r', size) ? KERNEL_HAS_NUL_OR_CR : 0u);
}

static size_t find_member(const uint8_t *in, size_t size, const ByteSet *set)
{
    size_t i = 0;

    while (i < size && !byte_set_has(set, in[i]))
        i++;
    return i;
}

static size_t find_pair(const uint8_t *in, size_t size, uint8_t first, uint8_t second)
{
    for (size_t i = 0; i + 1 < size; i++) {
        const uint8_t *found = memchr(in + i, first, size - 1 - i);
        if (!found)
            break;
        i = (size_t)(found - in);
        if (found[1] == second)
            return i;
    }
    return size;
}

static size_t base64_decode(const uint8_t *in, size_t rows, size_t width, size_t stride,
                            uint8_t *out)
{
    for (size_t row = 0; row < rows; row++, in += stride) {
        for (size_t i = 0; i < width; i += 4, out += 3) {
            unsigned a = base64_values[in[i]], b = base64_values[in[i + 1]];
            unsigned c = base64_values[in[i + 2]], d = base64_values[in[i + 3]];
            if ((a | b | c | d) & NO)
                return row;
            out[0] = (uint8_t)(a << 2 | b >> 4);
            out[1] = (uint8_t)(b << 4 | c >> 2);
            out[2] = (uint8_t)(c << 6 | d);
        }
    }
    return rows;
}

static void base64_encode(const uint8_t *in, size_t rows, size_t stride, uint8_t *out)
{
    for (size_t row = 0; row < rows; row++, out += stride) {
        for (size_t i = 0; i < BASE64_LINE_WIDTH; i += 4, in += 3) {
            unsigned bits = (unsigned)(in[0] << 16 | in[1] << 8 | in[2]);
            out[i] = base64_digits[bits >> 18];
            out[i + 1] = base64_digits[bits >> 12 & 63];
            out[i + 2] = base64_digits[bits >> 6 & 63];
            out[i + 3] = base64_digits[bits & 63];
        }
    }
}

static size_t qp_decode(const uint8_t *in, size_t size, bool heeds_space, uint8_t *out,
                        size_t *written)
{
    size_t i = 0, count = 0;

    while (i < size && !(heeds_space && in[i] <= ' ')) {
        int first = i + 1 < size ? in[i + 1] : 0, second = i + 2 < size ? in[i + 2] : 0;
        int byte = in[i] == '=' ? hex_byte(first, second) : in[i];

        if (byte >= 0) {
            out[count++] = (uint8_t)byte;
            i += in[i] == '=' ? 3 : 1;
        } else if (first == '\n' || (first == '\r' && second == '\n')) {
            i += first == '\n' ? 2 : 3;
        } else {
            break;
        }
    }
    *written = count;
    return i;
}

const Kernels portable_kernels = {
    "portable",  translate, translate_all, find_all,      classify,
    find_member, find_pair, base64_decode, base64_encode, qp_decode,
};
