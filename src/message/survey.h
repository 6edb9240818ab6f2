/* What content looks like, whatever its label says. */
#ifndef MESSAGE_SURVEY_H
#define MESSAGE_SURVEY_H

#include "io/sink.h"
#include "message/options.h"

#define SURVEY_SAMPLE 4096

typedef enum {
    LOOK_EBCDIC, /* or nothing speaks against it */
    LOOK_UTF8,   /* ASCII too */
    LOOK_OTHER   /* text in some other charset that extends ASCII */
} Look;

/* Judges the start of content that is labelled `charset`. With `in_transport`, ASCII line ends
 * prove nothing. */
Look survey_look(const GString *sample, const Charset *charset, gboolean in_transport);

/* Counts each byte value. */
typedef struct {
    Sink sink;
    guint64 counts[256];
} Histogram;

void histogram_init(Histogram *histogram);

/* Whether at least `least` bytes were counted, and they are plainly EBCDIC text. */
gboolean survey_is_ebcdic_text(const Histogram *histogram, guint64 least, gboolean in_transport);

/* The first EBCDIC charset that the text names after "charset=" or "=?"; NULL for none. The text
 * must be part of a string that ends in NUL. */
const Charset *survey_find_label(const char *text, gsize size, const Bs2mimeOptions *options);

#endif
