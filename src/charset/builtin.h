/* The charsets in tables/. */
#pragma once

#include "charset/charset.h"

#define DEFAULT_CHARSET "OSD_EBCDIC_DF03_IRV"
#define GERMAN_CHARSET  "EDF03DRV"

/* Returns NULL past the last one. Charsets live as long as the process. */
const Charset *builtin_at(size_t index);

/* Separated by spaces. */
const char *builtin_aliases(size_t index);

/* By name or alias; NULL if there is none. */
const Charset *builtin_find(const char *label);
