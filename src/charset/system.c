#include "charset/system.h"

#include <errno.h>
#include <iconv.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "charset/ibm-pages.h"

#define SWAPPED "_LF" /* as Java names a page whose NL and LF have changed places */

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

static uint8_t swapped(unsigned byte)
{
    return byte == EBCDIC_NL ? EBCDIC_LF : byte == EBCDIC_LF ? EBCDIC_NL : (uint8_t)byte;
}

/* `name` is ours for it, and may end in SWAPPED. */
static Page *probe(const char *name)
{
    char plain[CHARSET_NAME_SIZE];
    const char *suffix = strstr(name, SWAPPED);

    snprintf(plain, sizeof plain, "%.*s", (int)(suffix ? (size_t)(suffix - name) : strlen(name)),
             name);

    iconv_t converter = iconv_open("UTF-32BE", plain);
    if (converter == (iconv_t)-1)
        return NULL;

    Page *page = malloc(sizeof *page);
    if (page) {
        charset_init(&page->charset, name);
        for (unsigned byte = 0; byte < 256; byte++) {
            uint32_t character = 0;
            int count = probe_byte(converter, suffix ? swapped(byte) : (uint8_t)byte, &character);
            if (count == 1)
                charset_define(&page->charset, (uint8_t)byte, character);
            else if (count >= 0)
                page->charset.is_multibyte = true;
        }
        page->charset.nel_ends_line = page->charset.to_unicode[EBCDIC_BLANK] == ' ';
        page->charset.is_foreign = !page->charset.nel_ends_line;
    }
    iconv_close(converter);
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
    char key[CHARSET_NAME_SIZE], name[CHARSET_NAME_SIZE];
    bool swaps;
    unsigned number = ibm_page_for_label(label, &swaps);

    if (number > 0) {
        snprintf(name, sizeof name, "IBM%03u%s", number, swaps ? SWAPPED : "");
        return load_page(name);
    }
    charset_name_squeeze(label, key);
    return strstr(key, "ebcdic") && charset_name_is_plain(label) ? load_page(label) : NULL;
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
