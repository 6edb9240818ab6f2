/* What `text` does, as a GMimeFilter. */
#pragma once

#include "report/reading.h"

GType text_filter_get_type(void);

/* `reading` is NULL if the options say how to read. It keeps a copy of both. */
GMimeFilter *text_filter_new(const Bs2mimeOptions *options, const Bs2mimeReading *reading);

/* As bs2mime_filter_check(). */
gboolean text_filter_check(GMimeFilter *filter, GError **error);
