#include "charset/system.h"

#include <errno.h>
#include <iconv.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum { PAGE_OTHER, PAGE_EBCDIC, PAGE_MULTIBYTE_EBCDIC } PageKind;

typedef struct Page {
    struct Page *next;
    PageKind kind;
    Charset charset;
} Page;

/* Only names that iconv knows are remembered, so mail cannot make the list grow without end. */
static Page *pages;
static pthread_mutex_t pages_lock = PTHREAD_MUTEX_INITIALIZER;

/* The label's letters and digits, in upper case; empty if there are too many. */
static void squeeze(const char *label, char key[CHARSET_NAME_SIZE])
{
    size_t length = 0;

    for (; *label && length < CHARSET_NAME_SIZE - 1; label++)
        if (!strchr("-_. \t", *label))
            key[length++] = (char)(*label >= 'a' && *label <= 'z' ? *label - 'a' + 'A' : *label);
    key[*label ? 0 : length] = '\0';
}

/* IANA writes IBM037 and IBM01140, Java Cp037 and x-IBM1025, glibc IBM037 and IBM1140. */
static bool name_by_number(const char *key, char name[CHARSET_NAME_SIZE])
{
    static const char *const prefixes[] = {"IBM", "CP", "CCSID", "CSIBM", "XIBM", "EBCDICCP"};

    for (size_t i = 0; i < sizeof prefixes / sizeof *prefixes; i++) {
        size_t length = strlen(prefixes[i]);
        if (strncmp(key, prefixes[i], length) != 0)
            continue;
        size_t digits = strspn(key + length, "0123456789");
        if (digits == 0 || digits > 5 || key[length + digits] != '\0')
            continue;
        snprintf(name, CHARSET_NAME_SIZE, "IBM%03ld", strtol(key + length, NULL, 10));
        return true;
    }
    return false;
}

/* Returns how many characters the byte gives on its own, or -1 if it is undefined. */
static int probe_byte(iconv_t converter, uint8_t byte, uint32_t *character)
{
    uint8_t utf32[16] = {0};
    char *in = (char *)&byte, *out = (char *)utf32;
    size_t in_left = 1, out_left = sizeof utf32;

    iconv(converter, NULL, NULL, NULL, NULL);
    if (iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1)
        return errno == EILSEQ ? -1 : 0;
    *character = (uint32_t)utf32[1] << 16 | (uint32_t)utf32[2] << 8 | utf32[3];
    return (int)((sizeof utf32 - out_left) / 4);
}

static Page *probe(const char *name)
{
    iconv_t converter = iconv_open("UTF-32BE", name);
    if (converter == (iconv_t)-1)
        return NULL;

    Page *page = malloc(sizeof *page);
    if (page) {
        bool multibyte = false;

        charset_init(&page->charset, name);
        page->charset.nel_ends_line = true;
        for (unsigned byte = 0; byte < 256; byte++) {
            uint32_t character = 0;
            int count = probe_byte(converter, (uint8_t)byte, &character);
            if (count == 1)
                charset_define(&page->charset, (uint8_t)byte, character);
            else if (count >= 0)
                multibyte = true;
        }
        if (page->charset.to_unicode[EBCDIC_BLANK] != ' ')
            page->kind = PAGE_OTHER;
        else
            page->kind = multibyte ? PAGE_MULTIBYTE_EBCDIC : PAGE_EBCDIC;
    }
    iconv_close(converter);
    return page;
}

static const Page *find_page(const char *label)
{
    char key[CHARSET_NAME_SIZE], name[CHARSET_NAME_SIZE];

    squeeze(label, key);
    if (!name_by_number(key, name)) {
        if (!strstr(key, "EBCDIC") || !charset_name_is_plain(label))
            return NULL;
        snprintf(name, sizeof name, "%s", label);
    }

    pthread_mutex_lock(&pages_lock);
    Page *page = pages;
    while (page && !charset_names_match(page->charset.name, name))
        page = page->next;
    if (!page && (page = probe(name))) {
        page->next = pages;
        pages = page;
    }
    pthread_mutex_unlock(&pages_lock);
    return page;
}

const Charset *system_find(const char *label)
{
    const Page *page = find_page(label);

    return page && page->kind == PAGE_EBCDIC ? &page->charset : NULL;
}

bool system_label_is_ebcdic(const char *label)
{
    char key[CHARSET_NAME_SIZE];

    squeeze(label, key);
    if (strstr(key, "EBCDIC") || strncmp(key, "EDF0", 4) == 0 || strcmp(key, "UTFE") == 0)
        return true;
    const Page *page = find_page(label);
    return page && page->kind != PAGE_OTHER;
}
