/* The charsets that recognition tries, and how common each is. */
#pragma once

#include "charset/charset.h"
#include "detect/charset/language.h"

typedef struct {
    const char *name;
    unsigned page;     /* of IBM's; 0 for a built-in one */
    int rarity;        /* in bits, as in ibm-pages.txt */
    Languages served;  /* those that it was made for */
    gboolean is_twin;  /* of the one before it, with a euro sign */
    gboolean is_usual; /* at BS2000 sites, or all over the world */
    const Charset *charset;
} KnownCharset;

/* The commonest come first; NULL past the last. */
KnownCharset *known_at(guint index);

/* One of IBM's pages is loaded when it is first asked for. NULL if the system lacks it. */
const Charset *known_charset(KnownCharset *known);
