/* The filter from any charset that iconv knows to UTF-8. Unlike GMime's, it reports what it cannot
 * convert. */
#pragma once

#include "charset/names.h"
#include "filters/filter.h"

/* Gives iconv's name for a MIME label, or returns FALSE if it has none. */
gboolean foreign_find(const char *label, char name[CHARSET_NAME_SIZE]);

GMimeFilter *foreign_filter_new(const char *name, FaultPolicy policy);
