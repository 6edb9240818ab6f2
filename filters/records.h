/* Between records and lines, both in EBCDIC. */
#pragma once

#include "charset/charset.h"
#include "filters/filter.h"

#define RECORD_MAX 65535

typedef struct {
    enum { RECORDS_NONE, RECORDS_FIXED, RECORDS_VARIABLE } kind;
    gsize length; /* of a fixed one */
} Records;

/* The charset must have an LF. With `in_transport`, ASCII line ends are skipped where no record can
 * start with them. Past a fault, a cut record becomes a line, and after an impossible length all
 * the rest is taken as text. */
GMimeFilter *records_reader_new(Records records, const Charset *charset, gboolean in_transport,
                                FaultPolicy policy);

/* Past a fault, a line that is too long goes on in the next record. */
GMimeFilter *records_writer_new(Records records, const Charset *charset, FaultPolicy policy);
