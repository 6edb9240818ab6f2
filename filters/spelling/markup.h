/* Follows an XML or HTML document far enough to know what a character would be a part of. */
#pragma once

#include <glib.h>

typedef enum { MARKUP_NONE, MARKUP_XML, MARKUP_HTML } Markup;

typedef enum {
    PLACE_TEXT,
    PLACE_VALUE,     /* of an attribute */
    PLACE_TAG_START, /* just after "<" */
    PLACE_TAG,
    PLACE_ENTITY, /* between "&" and ";" */
    PLACE_COMMENT,
    PLACE_INSTRUCTION,
    PLACE_CDATA,
    PLACE_SCRIPT,
    PLACE_STYLE
} MarkupPlace;

/* It starts as zeros. */
typedef struct {
    MarkupPlace place;
    MarkupPlace content; /* of the element whose tag is open */
    guint64 recent;      /* the last bytes of markup, in lower case */
    guint8 quote;        /* that ends the value */
    gboolean follows_equals;
} MarkupReader;

/* Takes the next bytes of the document, in UTF-8. They may be cut anywhere. */
void markup_read(MarkupReader *reader, Markup markup, const guint8 *text, gsize size);
