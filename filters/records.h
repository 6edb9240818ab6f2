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
    guint32 length;         /* of a fixed one */
    gboolean counts_prefix; /* the length of a length2 or length4 record does */
    PrintControl print;     /* it follows the key, and is left for a print filter */
    guint64 key_length;     /* bytes that are dropped from the start of each */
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

/* For the kinds with prefixes: the size of one, and of the record that starts with it. */
gsize records_prefix_size(Records records);
gsize records_stated_size(Records records, const guint8 *prefix);

/* The charset must have an LF. With `in_transport`, ASCII line ends are skipped where no record can
 * start with them. Past a fault, a cut
 * record becomes a line, and after an impossible length all the rest is taken as text. A fixed
 * record that holds a line end is an oddity. */
GMimeFilter *records_reader_new(Records records, const Charset *charset, gboolean in_transport,
                                FaultPolicy policy);

/* For fixed and variable records. Past a fault, a line that is too long goes on in the next. */
GMimeFilter *records_writer_new(Records records, const Charset *charset, FaultPolicy policy);
