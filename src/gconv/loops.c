#include "gconv/loops.h"

#include <gconv.h>
#include <string.h>

#include "charset/kernels.h"
#include "charset/translit.h"
#include "charset/utf8.h"

#define WIDE    sizeof(uint32_t) /* glibc's INTERNAL is UCS-4 in the machine's byte order */
#define RUN_MAX 512

void conversion_init(Conversion *conversion, const Charset *charset, Direction direction)
{
    conversion->charset = charset;
    conversion->direction = direction;
    for (unsigned i = 0; i < 256; i++) {
        uint32_t result = direction == FROM_INTERNAL ? (uint32_t)charset_encode(charset, i)
                                                     : charset->to_unicode[i];
        uint32_t limit = direction == TO_UTF8 ? 0x80 : 0x100;

        conversion->direct[i] = result < limit ? (uint8_t)result : KERNEL_STOP;
    }
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static uint32_t read_wide(const uint8_t *in)
{
    uint32_t character;

    memcpy(&character, in, WIDE);
    return character;
}

/* Converts characters that are one byte on both sides of the kernel, and returns how many. */
static size_t convert_run(const Conversion *conversion, Buffers *buffers)
{
    size_t in_unit = conversion->direction == FROM_INTERNAL ? WIDE : 1;
    size_t out_unit = conversion->direction == TO_INTERNAL ? WIDE : 1;
    size_t count = least(least((size_t)(buffers->in_end - buffers->in) / in_unit, RUN_MAX),
                         (size_t)(buffers->out_end - buffers->out) / out_unit);
    uint8_t narrow[RUN_MAX], result[RUN_MAX];

    for (size_t i = 0; in_unit == WIDE && i < count; i++) {
        uint32_t character = read_wide(buffers->in + i * WIDE);

        narrow[i] = (uint8_t)character;
        if (character > 0xFF)
            count = i;
    }
    count = kernels()->translate(conversion->direct, in_unit == WIDE ? narrow : buffers->in, count,
                                 result);

    if (out_unit == 1)
        memcpy(buffers->out, result, count);
    for (size_t i = 0; out_unit == WIDE && i < count; i++)
        memcpy(buffers->out + i * WIDE, &(uint32_t){result[i]}, WIDE);
    buffers->in += count * in_unit;
    buffers->out += count * out_unit;
    return count;
}

/* These two return the number of bytes, or -1 if there are none for the input. */

static int decode_one(const Conversion *conversion, uint8_t byte, uint8_t out[4])
{
    uint32_t character = conversion->charset->to_unicode[byte];

    if (character == CHARSET_UNDEFINED)
        return -1;
    if (conversion->direction == TO_UTF8)
        return (int)utf8_write(character, out);
    memcpy(out, &character, WIDE);
    return WIDE;
}

static int encode_one(const Charset *charset, uint32_t character, int flags,
                      uint8_t out[TRANSLIT_MAX], bool *is_replaced)
{
    int byte = charset_encode(charset, character);

    *is_replaced = byte < 0 && (flags & __GCONV_TRANSLIT);
    if (*is_replaced) {
        int length = translit_encode(charset, character, (Surroundings){0}, out);

        if (length >= 0)
            return length;
        byte = charset_encode(charset, '?');
    }
    out[0] = (uint8_t)byte;
    return byte < 0 ? -1 : 1;
}

int conversion_run(const Conversion *conversion, Buffers *buffers, int flags)
{
    size_t unit = conversion->direction == FROM_INTERNAL ? WIDE : 1;

    while (buffers->in < buffers->in_end) {
        if ((size_t)(buffers->in_end - buffers->in) < unit)
            return __GCONV_INCOMPLETE_INPUT;
        if (convert_run(conversion, buffers) > 0)
            continue;

        /* As in glibc's own loops; a step that is run again to find its place relies on it. */
        if (buffers->out == buffers->out_end)
            return __GCONV_FULL_OUTPUT;

        uint8_t bytes[4];
        bool is_replaced = false;
        int length = unit == WIDE ? encode_one(conversion->charset, read_wide(buffers->in), flags,
                                               bytes, &is_replaced)
                                  : decode_one(conversion, *buffers->in, bytes);

        if (length < 0 && !(flags & __GCONV_IGNORE_ERRORS))
            return __GCONV_ILLEGAL_INPUT;
        if (length > buffers->out_end - buffers->out)
            return __GCONV_FULL_OUTPUT;
        if (length < 0) {
            buffers->ignored++;
        } else {
            memcpy(buffers->out, bytes, (size_t)length);
            buffers->out += length;
            buffers->replaced += is_replaced;
        }
        buffers->in += unit;
    }
    return __GCONV_EMPTY_INPUT;
}
