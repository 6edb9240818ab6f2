/* What content looks like, whatever its label says. */
#pragma once

#include "charset/charset.h"
#include "io/sink.h"

#define DETECT_SAMPLE 4096

typedef enum {
    CONTENT_EBCDIC, /* or nothing speaks against it */
    CONTENT_UTF8,   /* ASCII too */
    CONTENT_OTHER   /* text in some other charset that extends ASCII */
} ContentKind;

/* Judges the start of content that is labelled `charset`. With `in_transport`, ASCII line ends
 * prove nothing. */
ContentKind detect_content_kind(const GString *sample, const Charset *charset,
                                gboolean in_transport);

gboolean detect_is_utf8(const GString *sample);

/* UTF-16 or UTF-32, if a byte-order mark says so; else NULL. */
const char *detect_wide_charset(const GString *sample);

/* Without a byte-order mark, RFC 2781 says big-endian, glibc the machine's order, and Windows
 * little-endian; the zeros in Latin text tell. NULL if fewer than `least` of them do. */
const char *detect_byte_order(const GString *sample, gssize least);

/* Whether it cannot be text in any charset that extends ASCII. */
gboolean detect_is_binary(const GString *sample);

/* Whether 8-bit text has words of nothing but letters outside ASCII, as no Western language has. */
gboolean detect_is_other_script(const GString *sample);

/* As detect_is_binary(), for UTF-8 that was made from a multi-byte charset, with stand-ins for its
 * faults. */
gboolean detect_is_gibberish(const char *text);

/* Counts each byte value. */
typedef struct {
    Sink sink;
    guint64 counts[256];
    guint64 sequences, misfits; /* characters of UTF-8 beyond ASCII; bytes that are part of none */
    guint8 seen, missing;       /* bytes of the character in hand */
} Histogram;

Histogram histogram_new(void);

/* For what is not valid UTF-8: whether it was, before some damage. */
gboolean histogram_shows_utf8(const Histogram *histogram);

/* Whether it has more kinds of controls than any text. */
gboolean histogram_shows_binary(const Histogram *histogram);
