/* What a byte is in every EBCDIC charset that we recognise. */
#pragma once

#include <glib.h>

#include "charset/charset.h"

static inline gboolean ebcdic_is_digit(unsigned byte)
{
    return byte >= 0xF0 && byte <= 0xF9;
}

/* From A to Z, in either case. */
static inline gboolean ebcdic_is_letter(unsigned byte)
{
    unsigned row = byte >> 4, column = byte & 15;

    return row >= 8 && row % 4 != 3 && column <= 9 && column >= (row % 4 == 2 ? 2u : 1u);
}

static inline gboolean ebcdic_is_alphanumeric(unsigned byte)
{
    return ebcdic_is_letter(byte) || ebcdic_is_digit(byte);
}

static inline gboolean ebcdic_is_line_end(unsigned byte)
{
    return byte == EBCDIC_NL || byte == EBCDIC_LF;
}

/* A control that text does not have. */
static inline gboolean ebcdic_is_stray(unsigned byte)
{
    return byte < EBCDIC_BLANK && !ebcdic_is_line_end(byte) && byte != EBCDIC_TAB &&
           byte != EBCDIC_FF && byte != EBCDIC_CR && byte != EBCDIC_SUB;
}

/* One of the places below the letters where the Latin sets have most of their punctuation. */
static inline gboolean ebcdic_is_in_sign_column(unsigned byte)
{
    return byte < 0x80 && (byte & 15) >= 0xA;
}

/* Whether the charsets differ on it. They agree on . < ( + & * ) ; - / , % _ > ? : ' and = */
static inline gboolean ebcdic_is_variant(unsigned byte)
{
    unsigned column = byte & 15;

    if (byte <= EBCDIC_BLANK || byte >= 0x80)
        return byte >= 0x80 && !ebcdic_is_alphanumeric(byte);
    if (column < 0xA)
        return byte != 0x50 && byte != 0x60 && byte != 0x61;
    return byte == 0x4F || byte == 0x5B || byte == 0x5F || byte == 0x7B || byte == 0x7C ||
           byte == 0x7F || (column == 0xA && byte != 0x7A);
}
