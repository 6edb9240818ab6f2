/* IBM's EBCDIC code pages and other single-byte charsets, read out of the system's iconv into
 * tables of our own, and corrected where glibc's differ from IBM's. */
#pragma once

#include "charset/charset.h"

/* Returns NULL unless the label names an EBCDIC code page that iconv knows. The charset
 * lives as long as the process. */
const Charset *system_find(const char *label);

/* The table of any single-byte charset, by a name that iconv knows; else NULL. */
const Charset *system_table(const char *name);

/* The same table under the name that mail programs know best, such as ISO-8859-1 for latin1. */
const Charset *system_under_mime_name(const Charset *charset);

/* The code page that Windows programs write when they name this ISO charset; NULL for none. */
const Charset *system_windows_twin(const Charset *charset);

/* Whether the label names EBCDIC of any kind, even one that nothing here can read. */
bool system_label_is_ebcdic(const char *label);
