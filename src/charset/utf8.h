/* Strict UTF-8, one character at a time. GLib's decoder cannot serve: it ends at NUL, and the iconv
 * module links libc only. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define UTF8_BOM     "\xEF\xBB\xBF"
#define UTF8_INVALID (UINT32_MAX - 1)
#define UTF8_CUT     (UINT32_MAX - 2) /* valid so far, but the input ends */

/* Returns the number of bytes taken, at least one. For an invalid sequence that is its longest
 * valid beginning, as Unicode recommends. */
static inline size_t utf8_read(const uint8_t *in, size_t size, uint32_t *character)
{
    uint8_t lead = in[0];

    if (lead < 0xC2 || lead > 0xF4) {
        *character = lead < 0x80 ? lead : UTF8_INVALID;
        return 1;
    }

    /* The second byte's range rules out long forms, surrogates and all above U+10FFFF. */
    unsigned low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;

    *character = lead & (0x7Fu >> length);
    for (size_t i = 1; i < length; i++, low = 0x80, high = 0xBF) {
        if (i == size || in[i] < low || in[i] > high) {
            *character = i == size ? UTF8_CUT : UTF8_INVALID;
            return i;
        }
        *character = *character << 6 | (in[i] & 0x3Fu);
    }
    return length;
}

static inline size_t utf8_length(uint32_t character)
{
    return character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
}

static inline size_t utf8_write(uint32_t character, uint8_t *out)
{
    size_t length = utf8_length(character);

    for (size_t i = length - 1; i > 0; i--, character >>= 6)
        out[i] = (uint8_t)(0x80 | (character & 0x3F));
    out[0] = (uint8_t)(length == 1 ? character : 0xFF00u >> length | character);
    return length;
}
