/* Undoes what MTAs are known to do to EBCDIC that travels unencoded. They take it for ASCII, in
 * which it is one endless line with stray CRs. */
#pragma once

#include "charset/charset.h"
#include "filters/filter.h"

/* Takes out the breaks that they put into a long line: Sendmail's "!", line end and space, and
 * Postfix's line end and space. Restores the CR before a line end, which Postfix makes a space.
 * Returns NULL for a table in which those bytes are text. */
GMimeFilter *repair_filter_new(const Charset *charset);

guint64 repair_filter_count(GMimeFilter *filter);
