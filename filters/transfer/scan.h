/* A filter that changes nothing, and notes what decides the transfer encoding of text with LF line
 * breaks. */
#pragma once

#include "filters/filter.h"

typedef enum {
    SCAN_8BIT = 1 << 0,
    SCAN_UNSAFE = 1 << 1, /* NUL, CR, a long line, or one that starts with "From " or a boundary */
    SCAN_QUOTED_FROM = 1 << 2, /* a line that a reader of an mbox might unquote */
    SCAN_OPEN_LINE = 1 << 3,   /* the text ends inside a line */
    SCAN_OPENPGP = 1 << 4      /* a line starts signed or encrypted OpenPGP armour */
} ScanFindings;

/* Each line that gives SCAN_OPENPGP has these near its start, and little other text does. */
#define SCAN_OPENPGP_PAIR "GP"

/* `boundaries` is NULL-terminated and must outlive the filter. */
GMimeFilter *scan_filter_new(const char *const *boundaries);

/* The ScanFindings so far. */
unsigned scan_filter_get_findings(GMimeFilter *filter);
