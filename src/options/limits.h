/* How large a message may be. */
#pragma once

#include <glib.h>

typedef struct {
    guint64 depth, parts, header_size, size;
} Limits;

/* A message may grow to so many times its size, and so many bytes more. In quoted-printable, one
 * byte can become twelve; but each message that is encoded within another multiplies that. */
#define GROWTH_FACTOR 20
#define GROWTH_SLACK  65536

typedef enum {
    LIMIT_NONE,
    LIMIT_DEPTH,
    LIMIT_PARTS,
    LIMIT_HEADER_SIZE,
    LIMIT_SIZE,
    LIMIT_GROWTH
} Limit;
