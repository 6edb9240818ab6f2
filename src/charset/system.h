/* IBM's EBCDIC code pages, read out of the system's iconv into tables of our own. */
#ifndef CHARSET_SYSTEM_H
#define CHARSET_SYSTEM_H

#include "charset/charset.h"

/* Returns NULL unless the label names a single-byte EBCDIC code page that iconv knows. The charset
 * lives as long as the process. */
const Charset *system_find(const char *label);

/* Whether the label names EBCDIC of any kind, even one that nothing here can read. */
bool system_label_is_ebcdic(const char *label);

#endif
