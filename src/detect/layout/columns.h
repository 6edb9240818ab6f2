/* The length of fixed records, from the columns that it makes. */
#pragma once

#include <glib.h>

typedef struct {
    gsize length; /* 0 if the text is one line; it need not divide a text that is cut off */
    gboolean is_sure;
    gboolean is_shown; /* by the columns, and not only by the size and the padding */
} Columns;

gboolean columns_may_exist(const guint8 *head, gsize head_size);

/* Whether most records of this length start as lines do. */
gboolean columns_start_lines(const guint8 *head, gsize head_size, gsize length);

/* The commonest length that makes several records of this size; 0 for none. */
gsize columns_usual_length(guint64 size);

/* `head` is the start of EBCDIC text of `size` bytes. */
Columns columns_find(const guint8 *head, gsize head_size, guint64 size);
