/* How many bytes of each kind there are, and what that alone says. */
#pragma once

#include <glib.h>

#define TEXT_LEAST 16 /* bytes */

typedef struct {
    gsize all, blanks, alphanumeric, punctuation, variant, strays, zeros, line_ends, ascii_ends,
        high;
} Shares;

Shares shares_count(const guint8 *data, gsize size);

/* Whether there is text among the bytes, be there binary fields too. */
gboolean shares_have_words(const Shares *shares);

/* Whether the text needs hardly more characters than ASCII has. */
gboolean shares_are_plain(const Shares *shares);

/* By the first bytes, it turns away nearly all that is not EBCDIC. */
gboolean shares_allow_ebcdic(const guint8 *data, gsize size);

/* Whether some of the bytes are plainly EBCDIC words, whatever the rest is. */
gboolean shares_find_words(const guint8 *data, gsize size);
