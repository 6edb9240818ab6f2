/* How EBCDIC text is laid out, judged by its start. */
#pragma once

#include "filters/records.h"
#include "io/chain.h"

#define LAYOUT_HEAD 65536

typedef struct {
    const guint8 *data;
    gsize size;
    gboolean is_all;
    gboolean in_transport; /* ASCII line ends may have been added */
} Head;

/* A quick test on the first bytes, which nearly all text in lines fails. */
gboolean layout_may_have_prefixes(const guint8 *data, gsize size);

/* Sets the kind of `records` if prefixes tile the head, or do so for a while and then fail. */
gboolean layout_find_prefixes(Head head, Records *records);

/* Sets what a kind's name leaves open: whether variable records are blocked, and whether a length
 * counts itself. */
void layout_refine(Head head, Records *records);

/* Whether the text is plainly lines, and not such records. */
gboolean layout_has_lines(Head head, Records records);

/* Whether it has hardly any. */
gboolean layout_lacks_line_ends(Head head);

/* Whether its line ends could be accidents, and padding or numbers could make columns. */
gboolean layout_may_be_fixed(Head head);

/* Adds the filters that make lines of the records, if any are needed. Returns the print filter, or
 * NULL. */
GMimeFilter *layout_add_reader(Chain *chain, Records records, const Charset *charset,
                               gboolean in_transport, FaultPolicy policy);

/* A table in which both 0x15 and 0x25 end a line, for reading text whose charset is not known. */
const Charset *layout_neutral_charset(void);
