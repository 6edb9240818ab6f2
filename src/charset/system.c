#include "charset/system.h"

#include <errno.h>
#include <iconv.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "charset/ibm-pages.h"
#include "charset/utf8.h"

#define SWAPPED     "_LF"     /* as Java names a page whose NL and LF have changed places */
#define UNCORRECTED "_GLIBC"  /* for what releases before 1.3.0 wrote */
#define OSF_IBM     "osf1002" /* how IBM's pages start in the OSF registry, whose names iconv has */

typedef struct {
    uint32_t characters[256];
    bool is_multibyte;
} IconvTable;

typedef struct Page {
    struct Page *next;
    Charset charset;
} Page;

/* Only names that iconv knows are remembered, so mail cannot make the list grow without end. */
static Page *pages;
static pthread_mutex_t pages_lock = PTHREAD_MUTEX_INITIALIZER;

/* Returns how many characters the byte gives on its own, or -1 if it is undefined. */
static int probe_byte(iconv_t converter, uint8_t byte, uint32_t *character)
{
    uint8_t utf32[16] = {0};
    char *in = (char *)&byte, *out = (char *)utf32;
    size_t in_left = 1, out_left = sizeof utf32;

    iconv(converter, NULL, NULL, NULL, NULL);
    if (iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1)
        return errno == EILSEQ ? -1 : 0;
    /* In windows-1255 and 1258, a letter waits for its accent. */
    iconv(converter, NULL, NULL, &out, &out_left);
    *character = (uint32_t)utf32[1] << 16 | (uint32_t)utf32[2] << 8 | utf32[3];
    return (int)((sizeof utf32 - out_left) / 4);
}

/* Returns false if iconv does not know the name. */
static bool probe_table(const char *name, IconvTable *table)
{
    iconv_t converter = iconv_open("UTF-32BE", name);
    if (converter == (iconv_t)-1)
        return false;

    table->is_multibyte = false;
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t character = 0;
        int count = probe_byte(converter, (uint8_t)byte, &character);

        table->characters[byte] = count == 1 ? character : CHARSET_UNDEFINED;
        table->is_multibyte |= count == 0 || count > 1;
    }
    iconv_close(converter);
    return true;
}

/* The number of the page, if it may need corrections; else 0. Under a name without the number,
 * such as ebcdic-cp-se, a page is known by its content. */
static unsigned identify(const char *name, const IconvTable *table)
{
    bool swaps;
    unsigned number = ibm_page_for_label(name, &swaps);

    if (number > 0 || table->characters[EBCDIC_BLANK] != ' ')
        return number;
    for (size_t i = 0; ibm_correction_at(i); i++) {
        char numbered[CHARSET_NAME_SIZE];
        IconvTable other;

        if (ibm_correction_at(i)->page == number)
            continue;
        number = ibm_correction_at(i)->page;
        snprintf(numbered, sizeof numbered, "IBM%03u", number);
        if (probe_table(numbered, &other) &&
            memcmp(other.characters, table->characters, sizeof other.characters) == 0)
            return number;
    }
    return 0;
}

/* Sets the bytes whatever iconv has there, so that a mended glibc changes neither mapping. */
static void correct(IconvTable *table, unsigned number, bool is_uncorrected)
{
    for (size_t i = 0; ibm_correction_at(i); i++) {
        const IbmCorrection *row = ibm_correction_at(i);

        if (row->page == number)
            table->characters[row->byte] = is_uncorrected ? row->in_glibc : row->in_ibm;
    }
}

/* Copies the name without the suffix, and returns whether it had that. `stem` may be `name`. */
static bool take_suffix(const char *name, const char *suffix, char stem[CHARSET_NAME_SIZE])
{
    size_t length = strnlen(name, CHARSET_NAME_SIZE - 1), size = strlen(suffix);
    bool has_it = length > size && strcasecmp(name + length - size, suffix) == 0;

    length -= has_it ? size : 0;
    memmove(stem, name, length);
    stem[length] = '\0';
    return has_it;
}

/* The byte that iconv writes for the character, or -1. */
static int probe_character(const char *name, uint32_t character)
{
    iconv_t converter = iconv_open(name, "UTF-8");
    if (converter == (iconv_t)-1)
        return -1;

    uint8_t utf8[4], byte = 0;
    char *in = (char *)utf8, *out = (char *)&byte;
    size_t in_left = utf8_write(character, utf8), out_left = 1;

    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    return out_left == 0 ? byte : -1;
}

static uint8_t swapped(unsigned byte)
{
    return byte == EBCDIC_NL ? EBCDIC_LF : byte == EBCDIC_LF ? EBCDIC_NL : (uint8_t)byte;
}

/* `name` is ours for it: iconv's, then perhaps SWAPPED, then perhaps UNCORRECTED. */
static Page *probe(const char *name)
{
    char plain[CHARSET_NAME_SIZE];
    bool is_uncorrected = take_suffix(name, UNCORRECTED, plain);
    bool swaps = take_suffix(plain, SWAPPED, plain);
    IconvTable table;
    Page *page = probe_table(plain, &table) ? malloc(sizeof *page) : NULL;

    if (!page)
        return NULL;
    correct(&table, identify(plain, &table), is_uncorrected);
    charset_init(&page->charset, name);
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t character = table.characters[swaps ? swapped(byte) : byte];

        if (character == CHARSET_UNDEFINED)
            continue;
        charset_define(&page->charset, (uint8_t)byte, character);
        /* The Thai pages have some marks twice, and the first is not always the one to write. */
        if (!is_uncorrected && charset_encode(&page->charset, character) != (int)byte &&
            probe_character(plain, character) == (int)byte)
            charset_prefer(&page->charset, (uint8_t)byte);
    }
    page->charset.is_multibyte = table.is_multibyte;
    page->charset.nel_ends_line = page->charset.to_unicode[EBCDIC_BLANK] == ' ';
    page->charset.is_foreign = !page->charset.nel_ends_line;
    return page;
}

static const Page *load_page(const char *name)
{
    pthread_mutex_lock(&pages_lock);
    Page *page = pages;
    while (page && strcasecmp(page->charset.name, name) != 0)
        page = page->next;
    if (!page && (page = probe(name))) {
        page->next = pages;
        pages = page;
    }
    pthread_mutex_unlock(&pages_lock);
    return page;
}

static const Page *find_page(const char *label)
{
    char stem[CHARSET_NAME_SIZE], key[CHARSET_NAME_SIZE], name[CHARSET_NAME_SIZE];
    bool swaps, is_uncorrected = take_suffix(label, UNCORRECTED, stem);
    unsigned number = ibm_page_for_label(is_uncorrected ? stem : label, &swaps);

    if (number > 0) {
        snprintf(name, sizeof name, "IBM%03u%s%s", number, swaps ? SWAPPED : "",
                 is_uncorrected ? UNCORRECTED : "");
        return load_page(name);
    }
    charset_name_squeeze(label, key);

    bool may_be_page = strstr(key, "ebcdic") || strncmp(key, OSF_IBM, strlen(OSF_IBM)) == 0;
    return may_be_page && charset_name_is_plain(label) ? load_page(label) : NULL;
}

const Charset *system_find(const char *label)
{
    const Page *page = find_page(label);

    return page && !page->charset.is_foreign ? &page->charset : NULL;
}

const Charset *system_table(const char *name)
{
    const Page *page = load_page(name);

    return page && !page->charset.is_multibyte ? &page->charset : NULL;
}

const Charset *system_under_mime_name(const Charset *charset)
{
    static const struct {
        const char *format;
        int first, last;
    } families[] = {{"ISO-8859-%d", 1, 16}, {"windows-%d", 1250, 1258}, {"US-ASCII", 0, 0}};

    for (size_t i = 0; i < sizeof families / sizeof *families; i++) {
        for (int number = families[i].first; number <= families[i].last; number++) {
            char name[CHARSET_NAME_SIZE];

            snprintf(name, sizeof name, families[i].format, number);

            const Charset *other = system_table(name);
            if (other && charset_equals(other, charset))
                return other;
        }
    }
    return charset;
}

const Charset *system_windows_twin(const Charset *charset)
{
    static const char *const twins[][2] = {
        {"ISO-8859-1", "windows-1252"},  {"ISO-8859-15", "windows-1252"},
        {"ISO-8859-2", "windows-1250"},  {"ISO-8859-5", "windows-1251"},
        {"ISO-8859-6", "windows-1256"},  {"ISO-8859-7", "windows-1253"},
        {"ISO-8859-8", "windows-1255"},  {"ISO-8859-9", "windows-1254"},
        {"ISO-8859-11", "windows-874"},  {"TIS-620", "windows-874"},
        {"ISO-8859-13", "windows-1257"},
    };

    /* By content, since each has many names. */
    for (size_t i = 0; i < sizeof twins / sizeof *twins; i++) {
        const Charset *iso = system_table(twins[i][0]);

        if (iso && charset_equals(iso, charset))
            return system_table(twins[i][1]);
    }
    return NULL;
}

bool system_label_is_ebcdic(const char *label)
{
    char key[CHARSET_NAME_SIZE];

    charset_name_squeeze(label, key);
    if (strstr(key, "ebcdic") || strncmp(key, "edf0", 4) == 0 || strcmp(key, "utfe") == 0)
        return true;
    return system_find(label) != NULL;
}
