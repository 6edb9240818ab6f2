/* Spelling a character out with those that a charset has. */
#pragma once

#include "charset/charset.h"

#define TRANSLIT_MAX 4

/* In ASCII; NULL if there is none. */
const char *translit_spelling(uint32_t character);

/* Where the character stands. */
typedef struct {
    bool in_capitals; /* then so is its spelling */
    bool in_columns;  /* then one character is better, if one says as much */
} Surroundings;

/* Writes the spelling in the charset's bytes, and returns its length (0 for a character that is
 * invisible anyway) or -1 if there is none. The result does not depend on the locale. */
int translit_encode(const Charset *charset, uint32_t character, Surroundings surroundings,
                    uint8_t out[TRANSLIT_MAX]);
