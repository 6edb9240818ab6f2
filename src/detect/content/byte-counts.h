/* How many bytes of each kind there are, and what that alone says. */
#pragma once

#include <glib.h>

#define TEXT_LEAST 16 /* bytes */

typedef struct {
    gsize blanks, alphanumerics, punctuation, variants, strays, zeros, line_ends, ascii_ends;
    gsize all; /* of those; padding counts as no more than a blank for each other byte */
} ByteCounts;

ByteCounts bytes_count(const guint8 *data, gsize size);

/* Whether there is text among the bytes, be there binary fields too. */
gboolean bytes_have_words(const ByteCounts *counts);

/* Whether the text needs hardly more characters than ASCII has. */
gboolean bytes_are_plain(const ByteCounts *counts);

/* By the first bytes, it turns away nearly all that is not EBCDIC. */
gboolean bytes_allow_ebcdic(const guint8 *data, gsize size);

/* Whether some of the bytes are plainly EBCDIC words, whatever the rest is. */
gboolean bytes_find_words(const guint8 *data, gsize size);
