/* The boundaries that a message has declared so far, and the lines that could be their delimiters.
 */
#pragma once

#include "io/window.h"
#include "mime/field/header.h"

/* What stands for a boundary or a delimiter in the skeleton: a number for its stem, and the pairs
 * of dashes that end it. So messages of one shape have one skeleton, and "a--" still looks like the
 * end of "a". */
typedef struct {
    guint stem, pairs;
} Alias;

typedef struct {
    GTree *stems; /* NULL while there is none; no hash table, because a sender chooses the keys */
    guint most_pairs;
} Boundaries;

/* From a Content-Type; NULL for none. Sets *is_disputed if other readers may find another. */
char *boundary_read(const Field *field, gboolean *is_disputed);

Alias boundaries_add(Boundaries *known, const char *boundary);

/* The stem is 0 unless the line at `offset` may be a delimiter. */
Alias boundaries_match(const Boundaries *known, Window *window, gint64 offset);

void alias_append(GString *text, Alias alias);
