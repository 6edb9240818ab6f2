/* The filters between UTF-8 and any charset that iconv knows. Unlike GMime's, they report what they
 * cannot convert. */
#pragma once

#include "charset/names.h"
#include "filters/filter.h"

/* Gives iconv's name for a MIME label, or returns FALSE if it has none. */
gboolean foreign_find(const char *label, char name[CHARSET_NAME_SIZE]);

/* Whether a few bytes of ASCII are the same text in the charset. */
gboolean foreign_reads_as_ascii(const char *name, const char *text);

/* A control from U+0080 to U+009F is an oddity, without an offset. */
GMimeFilter *foreign_filter_new(const char *name, FaultPolicy policy);

/* From UTF-8, which must be valid. A character that would not convert back is unmappable. */
GMimeFilter *foreign_writer_new(const char *name, Syntax syntax, FaultPolicy policy);
