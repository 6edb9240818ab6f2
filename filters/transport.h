/* Filters for what mail transport and storage do to lines. */
#pragma once

#include "charset/charset.h"
#include "filters/filter.h"

/* How EBCDIC content ends its lines. */
typedef struct {
    guint8 line_end;
    guint8 ends_line[256];
} LineEnds;

/* The charset must have an LF. */
void line_ends_init(LineEnds *ends, const Charset *charset);

/* For EBCDIC that travelled as lines: an ASCII line end becomes an EBCDIC one, or goes if it
 * directly follows one. Without a charset, it makes CRLF an LF. */
GMimeFilter *transport_filter_new(const Charset *charset);

/* Puts CR before every LF. GMime's filter would take a CR that is text for half a line end. */
GMimeFilter *crlf_filter_new(void);

/* What is done to each line of the form ">...>From ", with any number of ">". */
typedef enum {
    UNQUOTE_ONE, /* as a reader of mboxrd does */
    UNQUOTE_ALL,
    QUOTE_BARE, /* one that has none gets one, as in a classic mbox */
    QUOTE_ALL   /* as a writer of mboxrd does */
} Quoting;

GMimeFilter *quoting_filter_new(Quoting quoting);

/* Whether the line starts with "From ", after any number of ">". */
gboolean is_from_line(const guint8 *line, gsize size);

/* Whether a boundary, a From line, quoted or not, or SMTP's final dot can start with the byte. */
static inline gboolean may_start_structure(guint8 byte)
{
    static const guint8 starts[256] = {['-'] = TRUE, ['>'] = TRUE, ['F'] = TRUE, ['.'] = TRUE};

    return starts[byte];
}
