/* How large a message may be. */
#pragma once

#include <glib.h>

typedef struct {
    guint64 depth, parts, header_size, size;
    guint64 unpacked, members, archive_depth; /* for all archives of a message */
} Limits;

/* The most that each can be set to. GMime stops at 1024 levels, and counts an enclosed message as
 * two. */
#define DEPTH_MOST         500
#define PARTS_MOST         100000000
#define ARCHIVE_DEPTH_MOST 50
#define HEADER_SIZE_MOST   (1 << 30)
#define SIZE_MOST          (G_GUINT64_CONSTANT(1) << 60)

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
    LIMIT_GROWTH,
    LIMIT_UNPACKED,
    LIMIT_MEMBERS,
    LIMIT_ARCHIVE_DEPTH
} Limit;

/* What the archives of a message have used of those. */
typedef struct {
    guint64 size, members;
} UnpackedSoFar;
