/* The addresses of a field such as To. GMime's parser overflows its stack on nested groups, and is
 * slow for what is asked of each message. */
#pragma once

#include "mime/field/header.h"

#define ADDRESS_SIZE 1000

/* Finds the next address from *at on, without its display name, comments and brackets, which leaves
 * "" of the null address. A longer one is cut. Returns FALSE at the end. */
gboolean address_next(const char **at, const char *end, char address[ADDRESS_SIZE]);

/* As enclosed_end(), but what is not closed takes all the rest. */
const char *address_skip_enclosed(const char *at, const char *end);
