/* The filter between our charsets and UTF-8, or between two of ours. */
#pragma once

#include "charset/charset.h"
#include "filters/filter.h"

/* A line end in EBCDIC. */
typedef struct {
    guint8 byte; /* 0 for the table's own */
    gboolean with_cr;
} Newline;

typedef struct {
    const Charset *from, *to; /* NULL for UTF-8; the filter keeps copies */
    FaultPolicy policy;
    Newline newline;        /* what is written for LF, if `to` is a table */
    gboolean folds_crlf;    /* CR and then LF is one line break, and written as LF is */
    gboolean cr_ends_lines; /* and then CR alone is one too */
    gboolean refuses_c1; /* `from` is a guess, and the controls U+0080 to U+009F speak against it */
    gboolean minds_controls; /* a byte that is a control which text does not have is an oddity */
    gboolean keeps_columns;  /* of fixed records */
    gboolean tidies;         /* from UTF-8 to a table: drop a byte-order mark, compose accents */
    gboolean drops_end_mark; /* likewise: DOS's 0x1A at the end of the text */
    Syntax syntax;           /* of text in UTF-8 */
    gboolean escapes;        /* to UTF-8: also do the work of qp_escaper_new(TRUE) */
    const Charset *rival;    /* see below; NULL for none */
} Recoding;

GMimeFilter *recode_filter_new(const Recoding *recoding);

/* For a dry run from a table to UTF-8. From now on it may write "*" for long stretches of text. It
 * still finds all faults and oddities, and writes each `sought` pair of ASCII characters with
 * the 30 on either side. `sought` must outlive the filter. */
void recode_filter_skim(GMimeFilter *filter, const char sought[2]);

/* Whether it has read a byte that is another character in the rival charset. */
gboolean recode_filter_differs_from_rival(GMimeFilter *filter);

/* The spellings that have moved later columns. The value is the line of the first. `filter` may be
 * NULL. */
Oddity recode_filter_get_moves(GMimeFilter *filter);

/* The table for reading lines: `newline`, and an IBM code page's NL, become LF as well. */
Charset charset_for_lines(const Charset *charset, Newline newline);

static inline gboolean charset_lacks_line_end(const Charset *charset, Newline newline)
{
    return charset && !newline.byte && charset_encode(charset, '\n') < 0;
}
