/* A field of the form "head; name=value; ...", read so that one parameter can be replaced and the
 * rest stay byte for byte. GMime would write all of them anew, and converts RFC 2231 values before
 * we could see their bytes. */
#pragma once

#include "mime/field/header.h"

/* One parameter, which RFC 2231 may have split into sections. */
typedef struct {
    char *name;               /* in lower case */
    GString *value;           /* joined, without quotes and escapes */
    char *charset, *language; /* RFC 2231; NULL for none */
    gboolean is_rfc2231;
    gsize escaped_size;   /* up to the end of the last percent-encoded section */
    GString *replacement; /* all of the new parameter, from the fold before it; empty to drop it */
} Param;

/* One "; name=value", as offsets into the text. */
typedef struct {
    gsize start, name, value, value_end, end;
    gint64 section; /* -1 for none */
    gboolean is_extended, is_first;
    Param *param; /* NULL if the piece is no parameter */
} Piece;

typedef struct {
    const char *text;
    gsize size;
    char *head;            /* in lower case, without comments or white space at its ends */
    GPtrArray *list;       /* of Param */
    GArray *pieces;        /* of Piece; the first is the head */
    gboolean is_malformed; /* it ends inside a quoted string or a comment */
} Params;

/* Borrows the field's text until the field is written or the Params cleared. */
Params params_parse(const Field *field);
void params_clear(Params *params);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Params, params_clear)

/* The head alone. */
char *params_parse_head(const Field *field);

/* The first parameter of that name other than `except`, which may be NULL; NULL if there is none.
 */
Param *params_find(const Params *params, const char *name, const Param *except);

/* Gives a parameter a new value in UTF-8: plainly if it can be and `may_be_plain`, or else by
 * RFC 2231. */
void param_set_text(Param *param, const GString *text, gboolean may_be_plain, const char *newline);

/* Gives the value, which must be a token, to each parameter of that name, or adds one. Then writes
 * the field, with a new head if there is one. */
void params_write_token(Params *params, const char *name, const char *token, const char *head,
                        Header *header, Field *field);

/* Writes the field with a new head. */
void params_write_head(const Params *params, const char *head, Header *header, Field *field);

/* The field's value with the parameters that were set. */
GString *params_render(const Params *params, const char *newline);
