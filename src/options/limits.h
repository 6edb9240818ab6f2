/* How large a message may be. */
#pragma once

#include <glib.h>

typedef struct {
    guint64 depth, parts, header_size, size;
} Limits;

typedef enum { LIMIT_NONE, LIMIT_DEPTH, LIMIT_PARTS, LIMIT_HEADER_SIZE, LIMIT_SIZE } Limit;
