/* Makes an HTML or XML document, as UTF-8, declare the charset that it is about to have. */
#pragma once

#include "filters/filter.h"

/* Changes the name in the XML declaration and, with `is_html`, in the meta tags before the body. It
 * looks at the first 64 KiB, and adds a declaration only to XML that would be read as UTF-8
 * without. */
GMimeFilter *declaration_filter_new(const char *charset, gboolean is_html);

/* The offset in the filter's input of a byte of its output that lies outside the declarations. */
guint64 declaration_filter_input_offset(GMimeFilter *filter, guint64 offset);

/* The first name that the filter would change in this start of a document; NULL for none. */
char *declaration_find(const char *start, gsize size, gboolean is_html);
