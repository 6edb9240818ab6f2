/* One way to cut a file into records, followed through it block by block. */
#pragma once

#include "detect/layout/first-column.h"

#define BLOCK_LOOKAHEAD (8 + KEY_MAX + 3) /* two prefixes, a key, and the start of the text */

/* The bytes from `offset` in a file. Unless it is the last, the next block repeats its final
 * BLOCK_LOOKAHEAD bytes. */
typedef struct {
    guint8 *data;
    gsize size;
    guint64 offset;
    gboolean is_last;
    gboolean in_transport; /* ASCII line ends may have been added */
} Block;

/* What follows a length of two bytes. */
typedef enum { FILLER_BLANKS, FILLER_TEXT, FILLER_CONTROLS, FILLER_KINDS } Filler;

/* It starts as zeros, but for the first three. */
typedef struct {
    Records records;         /* its print control does not count */
    gboolean has_ascii_ends; /* for lines */
    guint64 *masked;         /* if set, it counts the prefixes' bytes here, and blanks them out */

    FirstColumn column;
    guint64 count, telling; /* of records; of those whose prefix is not what text could be */
    guint64 zeros;          /* records whose prefix is two NULs */
    guint64 line_ends; /* that are bytes of prefixes, or that a transport put between records */
    guint64 fillers[FILLER_KINDS];
    gboolean is_broken; /* a length is impossible, or the last record is cut off */
    gboolean is_whole;  /* it has been followed to the file's end */

    guint64 next, block_end;
    gboolean is_inside, has_spans; /* a line, or a spanned record; one has ended */
} Framing;

/* In place of a prefix, text gets form feeds. */
#define PREFIX_MASK EBCDIC_FF

void framing_follow(Framing *framing, Block block);

/* What the prefixes say for or against it. */
float framing_weigh_prefixes(const Framing *framing);
