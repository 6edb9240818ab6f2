#include "charset/builtin.h"

#include <pthread.h>
#include <string.h>

static const struct {
    const char *name, *aliases;
    size_t size;
    struct {
        uint8_t byte;
        uint32_t character;
    } rows[256];
} tables[] = {
#include "tables.inc"
};

#define TABLE_COUNT (sizeof tables / sizeof *tables)

static Charset charsets[TABLE_COUNT];
static pthread_once_t derived = PTHREAD_ONCE_INIT;

static void derive_all(void)
{
    for (size_t i = 0; i < TABLE_COUNT; i++) {
        charset_init(&charsets[i], tables[i].name);
        for (size_t row = 0; row < tables[i].size; row++)
            charset_define(&charsets[i], tables[i].rows[row].byte, tables[i].rows[row].character);
    }
}

const Charset *builtin_at(size_t index)
{
    pthread_once(&derived, derive_all);
    return index < TABLE_COUNT ? &charsets[index] : NULL;
}

const char *builtin_aliases(size_t index)
{
    return tables[index].aliases;
}

static bool has_alias(const char *aliases, const char *label)
{
    while (*aliases) {
        char alias[CHARSET_NAME_SIZE] = "";
        size_t length = strcspn(aliases, " ");

        memcpy(alias, aliases, length < sizeof alias ? length : sizeof alias - 1);
        if (charset_names_match(alias, label))
            return true;
        aliases += length + strspn(aliases + length, " ");
    }
    return false;
}

const Charset *builtin_find(const char *label)
{
    for (size_t i = 0; i < TABLE_COUNT; i++)
        if (charset_names_match(tables[i].name, label))
            return builtin_at(i);
    for (size_t i = 0; i < TABLE_COUNT; i++)
        if (has_alias(tables[i].aliases, label))
            return builtin_at(i);
    return NULL;
}
