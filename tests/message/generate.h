/* Random MIME trees with hostile text, and what is known about them without parsing. */
#pragma once

#include <glib.h>

typedef struct {
    GString *message;
    GPtrArray *texts; /* of each text part in order, as GString, in UTF-8 with LF */
    GPtrArray *gaps;  /* the bytes before, between and after those parts, as GString */
} Sample;

/* The text parts are in OSD_EBCDIC_DF04_1, or else in UTF-8. */
Sample sample_generate(guint32 seed, gboolean is_ebcdic);
void sample_clear(Sample *sample);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Sample, sample_clear)
