/* Turns the print control at the start of each line into line ends, CR and FF, all in EBCDIC. */
#pragma once

#include "charset/charset.h"
#include "filters/filter.h"

/* The order is that of PRINT_NAMES. */
typedef enum { PRINT_UNSET, PRINT_NONE, PRINT_BS2000, PRINT_ASA, PRINT_MACHINE } PrintControl;

#define PRINT_NAMES "none|bs2000|asa|machine"

const char *print_control_name(PrintControl kind);

/* What one control byte does. */
typedef struct {
    gboolean is_valid;
    gboolean overprints;              /* the line before ends with CR */
    gboolean page_before, page_after; /* an FF */
    guint8 lines_before, lines_after; /* LFs; with none after it, a line ends with CR */
    gboolean only_moves;              /* its line is not printed */
} Feed;

Feed print_control_feed(PrintControl kind, guint8 byte);

/* Each line must end in the charset's LF, as a records reader's do. A byte that is no control of
 * this kind is a fault, and past that it is text. */
GMimeFilter *print_filter_new(PrintControl kind, const Charset *charset, FaultPolicy policy);

/* The most that it writes for a byte that it reads. */
#define PRINT_GROWTH 16

/* The lines whose text was dropped because their control only moves the paper. */
guint64 print_filter_count_unprinted(GMimeFilter *filter);
