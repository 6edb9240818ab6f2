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

/* Counts each byte value. */
typedef struct {
    Sink sink;
    guint64 counts[256];
} Histogram;

void histogram_init(Histogram *histogram);
