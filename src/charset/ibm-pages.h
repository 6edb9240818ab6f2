/* IBM's code pages, and the labels that other software gives them. The data is in ibm-pages.txt
 * and ibm-corrections.txt. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "charset/names.h"

typedef struct {
    unsigned number, with_euro; /* the second is 0 for none */
    int rarity;                 /* -1 if it is not recognised */
    const char *letters;        /* they mark the languages that it was made for; empty for all */
    const char *name;
} IbmPage;

/* A byte that glibc does not map as IBM does. Either character may be CHARSET_UNDEFINED. */
typedef struct {
    unsigned page;
    uint8_t byte;
    uint32_t in_glibc, in_ibm;
} IbmCorrection;

/* Both return NULL past the last. The corrections of one page stand together. */
const IbmPage *ibm_page_at(size_t index);
const IbmCorrection *ibm_correction_at(size_t index);

/* The number of the page that the label names, or 0. *swaps_line_ends says whether it asks for NL
 * and LF to change places, as z/OS UNIX has them. */
unsigned ibm_page_for_label(const char *label, bool *swaps_line_ends);
