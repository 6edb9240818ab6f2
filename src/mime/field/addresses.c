#include "mime/field/addresses.h"

const char *address_skip_enclosed(const char *at, const char *end)
{
    const char *after = enclosed_end(at, end);

    return after ? after : end;
}

gboolean address_next(const char **at, const char *end, char address[ADDRESS_SIZE])
{
    enum { BEFORE, INSIDE, AFTER } brackets = BEFORE;
    gsize length = 0;

    for (const char *next; *at < end; *at = next) {
        char first = **at;

        next = first == '"' || first == '(' ? address_skip_enclosed(*at, end) : *at + 1;
        if (brackets != INSIDE && (first == ',' || first == ';')) {
            if (brackets == AFTER || memchr(address, '@', length))
                break;
            length = 0;
        } else if (brackets == BEFORE && (first == '<' || first == ':')) {
            length = 0;
            brackets = first == '<' ? INSIDE : BEFORE;
        } else if (brackets == INSIDE && first == '>') {
            brackets = AFTER;
        } else if (brackets != AFTER && first != '(' && !g_ascii_isspace(first)) {
            for (const char *from = *at; from < next && length < ADDRESS_SIZE - 1;)
                address[length++] = *from++;
        }
    }
    address[length] = '\0';
    return brackets != BEFORE || length > 0;
}
