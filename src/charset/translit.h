/* Spelling a character out with those that a charset has. */
#pragma once

#include "charset/charset.h"

#define TRANSLIT_MAX 4

/* The characters that look the same, by their index; 0 past the last. None is ASCII. */
uint32_t translit_twin(uint32_t character, size_t index);

/* Where the character stands. */
typedef struct {
    bool in_capitals; /* then so is its spelling */
    bool in_columns;  /* then one character is better, if one says as much */
} Surroundings;

/* Writes a spelling in ASCII, which is empty for a character that is invisible anyway. Returns
 * false if there is none. The result does not depend on the locale. */
bool translit_spell(uint32_t character, Surroundings surroundings, char out[TRANSLIT_MAX + 1]);

/* Writes a twin or the spelling in the charset's bytes, and returns its length or -1. */
int translit_encode(const Charset *charset, uint32_t character, Surroundings surroundings,
                    uint8_t out[TRANSLIT_MAX]);
