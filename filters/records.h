/* Between records and lines, both in EBCDIC. */
#pragma once

#include "filters/print-control.h"

#define RECORD_MAX      65535 /* that is read */
#define HOST_RECORD_MAX 32760 /* that hosts take, with its prefix */

/* The order is that of RECORDS_NAMES. */
typedef enum {
    RECORDS_NONE, /* nothing is said; read as lines */
    RECORDS_AUTO, /* to be recognised; until then, as above */
    RECORDS_LINES,
    RECORDS_FIXED,
    RECORDS_VARIABLE, /* this and the rest have prefixes */
    RECORDS_BLOCKED,
    RECORDS_LENGTH2,
    RECORDS_LENGTH4
} RecordsKind;

#define RECORDS_NAMES "auto|lines|fixed:N|variable|blocked|length2|length4"

typedef struct {
    RecordsKind kind;
    guint32 length;          /* of a fixed one */
    gboolean counts_prefix;  /* the length of a length2 or length4 record does */
    PrintControl print;      /* it follows the key, and is left for a print filter */
    guint64 key_length;      /* bytes that are dropped from the start of each */
    gboolean has_any_filler; /* after a variable record's length, and so no codes of segments */
} Records;

/* Whether the bytes themselves say where lines end. */
static inline gboolean records_are_lines(Records records)
{
    return records.kind <= RECORDS_LINES;
}

/* Whether there is more to do than to recode. */
static inline gboolean records_need_reader(Records records)
{
    return !records_are_lines(records) || records.key_length > 0 || records.print > PRINT_NONE;
}

/* As the option spells it; "lines" for all kinds that are read so. */
char *records_name(Records records);

/* Whether they cut a file at the same places. */
static inline gboolean records_frame_alike(Records a, Records b)
{
    return records_are_lines(a)
               ? records_are_lines(b)
               : a.kind == b.kind && a.length == b.length && a.counts_prefix == b.counts_prefix;
}

/* For the kinds with prefixes: the size of one, and of the record or block that starts with it. */
gsize records_prefix_size(Records records);
gsize records_stated_size(Records records, const guint8 *prefix, gboolean is_block);

/* On z/OS, a record that is longer than a block is spanned over several. */
typedef enum { SEGMENT_WHOLE, SEGMENT_FIRST, SEGMENT_LAST, SEGMENT_MIDDLE } Segment;

static inline Segment records_segment(const guint8 *prefix)
{
    return prefix[2] <= SEGMENT_MIDDLE && prefix[3] == 0 ? (Segment)prefix[2] : SEGMENT_WHOLE;
}

/* The length of a line end or a DOS end mark that stands where a record would start, and is not
 * data; or 0. `left` is what the file still has, or at least four. With `in_transport`, ASCII line
 * ends may have been added. */
gsize records_stray_end(Records records, const guint8 *at, gsize left, gboolean in_transport);

/* The charset must have an LF. Past a fault, a cut
 * record becomes a line, and after an impossible length all the rest is taken as text. A fixed
 * record that holds a line end is an oddity. */
GMimeFilter *records_reader_new(Records records, const Charset *charset, gboolean in_transport,
                                FaultPolicy policy);

/* For fixed and variable records. Past a fault, a line that is too long goes on in the next. */
GMimeFilter *records_writer_new(Records records, const Charset *charset, FaultPolicy policy);
