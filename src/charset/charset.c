#include "charset/charset.h"

#include <stdio.h>
#include <string.h>

void charset_init(Charset *charset, const char *name)
{
    memset(charset, 0, sizeof *charset);
    snprintf(charset->name, sizeof charset->name, "%s", name);
    for (size_t i = 0; i < 256; i++) {
        charset->to_unicode[i] = CHARSET_UNDEFINED;
        charset->from_latin1[i] = -1;
    }
}

/* The place in `wide` where the character is, or belongs. */
static size_t wide_index(const Charset *charset, uint32_t character)
{
    size_t low = 0, high = charset->wide_count;

    while (low < high) {
        size_t middle = (low + high) / 2;
        if (charset->to_unicode[charset->wide[middle]] < character)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void charset_define(Charset *charset, uint8_t byte, uint32_t character)
{
    bool is_first = charset_encode(charset, character) < 0;

    charset->to_unicode[byte] = character;
    if (!is_first)
        return;
    if (character < 256) {
        charset->from_latin1[character] = byte;
        return;
    }
    size_t index = wide_index(charset, character);
    memmove(charset->wide + index + 1, charset->wide + index, charset->wide_count++ - index);
    charset->wide[index] = byte;
}

void charset_prefer(Charset *charset, uint8_t byte)
{
    uint32_t character = charset->to_unicode[byte];

    if (character < 256)
        charset->from_latin1[character] = byte;
    else
        charset->wide[wide_index(charset, character)] = byte;
}

int charset_encode(const Charset *charset, uint32_t character)
{
    if (character < 256)
        return charset->from_latin1[character];

    size_t index = wide_index(charset, character);
    if (index == charset->wide_count || charset->to_unicode[charset->wide[index]] != character)
        return -1;
    return charset->wide[index];
}

bool charset_extends_ascii(const Charset *charset)
{
    for (uint32_t byte = 0; byte < 0x80; byte++)
        if (charset->to_unicode[byte] != byte)
            return false;
    return true;
}

bool charset_equals(const Charset *a, const Charset *b)
{
    return memcmp(a->to_unicode, b->to_unicode, sizeof a->to_unicode) == 0;
}
