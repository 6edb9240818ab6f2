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

int charset_encode(const Charset *charset, uint32_t character)
{
    if (character < 256)
        return charset->from_latin1[character];

    size_t index = wide_index(charset, character);
    if (index == charset->wide_count || charset->to_unicode[charset->wide[index]] != character)
        return -1;
    return charset->wide[index];
}

static int next_significant(const char **name)
{
    for (;; ++*name) {
        int c = (unsigned char)**name;
        if (c == '\0')
            return c;
        if (c == '-' || c == '_' || c == '.' || c == '/' || c == ' ' || c == '\t')
            continue;
        ++*name;
        return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
    }
}

bool charset_names_match(const char *a, const char *b)
{
    for (;;) {
        int c = next_significant(&a);
        if (c != next_significant(&b))
            return false;
        if (c == '\0')
            return true;
    }
}

bool charset_name_is_plain(const char *name)
{
    size_t length =
        strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_.:+");

    return length > 0 && length < CHARSET_NAME_SIZE && name[length] == '\0';
}
