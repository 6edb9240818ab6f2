/* The names of charsets, as labels spell them. */
#pragma once

#include <stdbool.h>

#define CHARSET_NAME_SIZE 41 /* RFC 2978 allows 40 characters */

/* Compares as labels are compared: in any letter case, and ignoring "-_./" and white space. */
bool charset_names_match(const char *a, const char *b);

/* Whether the name is short and plain enough to stand in a header and to be given to iconv. */
bool charset_name_is_plain(const char *name);

/* The name as it is compared, in lower case; empty if it is too long. */
void charset_name_squeeze(const char *name, char key[CHARSET_NAME_SIZE]);
