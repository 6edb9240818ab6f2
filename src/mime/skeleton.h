/* A message boiled down to what decides its shape, for GMime to parse in its place.
 *
 * Given the message itself, GMime 3.2.13 overflows its stack on nested address groups, holds a
 * preamble of any size in memory twice, takes quadratic time over encoded words, and can see a
 * delimiter in the middle of a long line; nor can it be stopped at a limit. The scan knows nothing
 * of nesting: it keeps every line that could be a delimiter and every block that could be a header,
 * and GMime says which are.
 *
 * GMime takes 2 KB for each part. So of a row of plain parts behind like delimiters, it is shown
 * only two: whatever it makes of the second holds for the rest. */
#pragma once

#include "mime/boundaries.h"
#include "options/limits.h"

/* In the skeleton, each block has a field of this name whose value is the block's index. */
#define SKELETON_BLOCK_FIELD "Content-Block"

typedef struct {
    gint64 start, end;
    gint64 body_start; /* is `end` if there is no blank line */
    guint next_mark;   /* the index of the first mark after it */
    guint followers;   /* the next blocks that it stands for; each has one mark before it */
    gboolean crlf, is_binary;

    char *boundary; /* NULL for none */
    Alias alias;
    gboolean is_disputed; /* other readers may find another boundary */
} Block;

/* A line that starts with "--" and a boundary declared before it. */
typedef struct {
    gint64 start;
    gint64 line_end_before; /* its length */
    Alias alias;
} Mark;

typedef struct {
    GString *text;
    GArray *blocks, *marks;
    guint containers; /* blocks that may have parts */
    gboolean is_cut;  /* the scan ended early, far past the limit on parts */
} Skeleton;

gboolean skeleton_scan(Skeleton *skeleton, Span message, const Limits *max, GError **error);

void skeleton_clear(Skeleton *skeleton);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Skeleton, skeleton_clear)
