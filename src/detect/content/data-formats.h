/* Formats that have EBCDIC text in them, and are neither text nor records of fields. */
#pragma once

#include "filters/records.h"

/* Such as "FTP's blocks"; NULL for none. `tail` is the file's last four bytes. Unless `is_data`,
 * only a format counts that could pass for text. */
const char *data_format_find(const GString *head, const guint8 tail[4], Records records,
                             gboolean is_data);
