/* What to write for a character that the target charset lacks. Whatever it is, it does not become a
 * quote or a separator of a table, or markup. */
#pragma once

#include "filters/spelling/markup.h"

/* The structure that a text has. */
typedef struct {
    Markup markup;
    gboolean is_table; /* CSV or TSV, with any of the usual separators */
} Syntax;

/* Where the character stands. A neighbour is CHARSET_UNDEFINED at an end of the text. */
typedef struct {
    Syntax syntax;
    MarkupPlace place;
    guint32 previous; /* as it was written */
    guint32 next;
    gboolean in_columns; /* of fixed records */
} Position;

typedef gboolean (*HasFunc)(gpointer target, guint32 character);

#define STAND_IN_MAX 24

typedef struct {
    enum {
        STAND_IN_INEXACT,
        STAND_IN_EXACT,     /* a reader of the markup gets the character itself */
        STAND_IN_IMPOSSIBLE /* the character is markup, and the conversion must stop */
    } kind;
    char text[STAND_IN_MAX + 1]; /* UTF-8, of characters that the target has */
} StandIn;

/* Unless it `spells`, a visible character without an escape becomes "?". */
StandIn stand_in_choose(guint32 character, const Position *position, gboolean spells, HasFunc has,
                        gpointer target);
