#include "charset/names.h"

#include <string.h>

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

void charset_name_squeeze(const char *name, char key[CHARSET_NAME_SIZE])
{
    for (size_t length = 0; length < CHARSET_NAME_SIZE; length++)
        if (!(key[length] = (char)next_significant(&name)))
            return;
    key[0] = '\0';
}
