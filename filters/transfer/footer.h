/* For a footer that follows encoded content: it is taken off before the decoder, and added to the
 * text after the recoding. */
#pragma once

#include "filters/filter.h"

/* Passes the first `size` bytes, and drops the rest. */
GMimeFilter *head_filter_new(guint64 size);

/* Adds a copy of the text at the end, on a line of its own. */
GMimeFilter *footer_filter_new(const char *text);

/* Starts a text that is not empty with UTF-8's byte-order mark. */
GMimeFilter *bom_filter_new(void);
