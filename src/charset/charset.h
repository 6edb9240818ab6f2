/* A single-byte charset: one table, and the way back derived from it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "charset/names.h"

#define CHARSET_UNDEFINED UINT32_MAX

enum {
    EBCDIC_TAB = 0x05,
    EBCDIC_FF = 0x0C,
    EBCDIC_CR = 0x0D,
    EBCDIC_NL = 0x15,  /* ends a line on BS2000 */
    EBCDIC_LF = 0x25,  /* ends a line in most other places */
    EBCDIC_SUB = 0x3F, /* for a character that an earlier conversion lost */
    EBCDIC_BLANK = 0x40
};

/* Holds no pointers, so that it can be copied by assignment. */
typedef struct {
    uint32_t to_unicode[256];
    int16_t from_latin1[256]; /* -1 for none */
    uint8_t wide[256];        /* the bytes of characters above U+00FF, sorted by character */
    size_t wide_count;
    char name[CHARSET_NAME_SIZE];
    bool nel_ends_line; /* IBM code pages: in mail, NL is a line end as well as LF */
    bool is_foreign;    /* not EBCDIC, but one of the system's other single-byte charsets */
    bool is_multibyte; /* the table has only the single bytes, and iconv must read it by its name */
} Charset;

/* Starts a charset in which every byte is undefined. */
void charset_init(Charset *charset, const char *name);

/* Where two bytes are given the same character, the first encodes it. */
void charset_define(Charset *charset, uint8_t byte, uint32_t character);

/* Makes this byte, which is defined, the one that encodes its character. */
void charset_prefer(Charset *charset, uint8_t byte);

/* Returns the character's byte, or -1. */
int charset_encode(const Charset *charset, uint32_t character);

bool charset_extends_ascii(const Charset *charset);
bool charset_equals(const Charset *a, const Charset *b);
