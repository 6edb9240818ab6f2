/* A site's table file: lines of "0xBYTE 0xCODEPOINT", with comments after "#". */
#pragma once

#include "charset/charset.h"

/* Defines the file's bytes in a fresh charset. The file may be ASCII, UTF-8 or, with a byte-order
 * mark, UTF-16, with any kind of line end. Returns NULL, or what is wrong with line *line. */
const char *table_parse(Charset *charset, const uint8_t *data, size_t size, size_t *line);
