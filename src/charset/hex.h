/* Hexadecimal digits, whatever the locale. */
#pragma once

/* Returns -1 for anything but a digit. */
static inline int hex_value(int c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    if (c >= 'A' && c <= 'F')
        return c - 'A' + 10;
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

/* The byte that two digits spell, or -1. */
static inline int hex_byte(int high, int low)
{
    return hex_value(high) < 0 || hex_value(low) < 0 ? -1 : hex_value(high) * 16 + hex_value(low);
}
