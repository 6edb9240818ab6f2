/* Measures a file in one pass, in flat memory. It knows no option and no label. */
#pragma once

#include "detect/charset/evidence.h"
#include "detect/content/byte-counts.h"
#include "detect/layout/framing.h"
#include "io/sink.h"

#define FACTS_HEAD  65536
#define FACTS_START 2048

typedef struct {
    Sink sink;
    gboolean in_transport; /* ASCII line ends may have been added */
    gboolean is_whole;     /* else it is only the start of a file */
    guint64 size;
    GString *head;  /* the first FACTS_HEAD bytes */
    guint8 tail[4]; /* the last bytes, at its end */

    /* Lines first, then each kind of prefix that fits at the start, and the likeliest fixed length
     * of a long file. */
    GPtrArray *framings;

    /* The rest is about the file without the likeliest prefixes. */
    guint64 masked[256]; /* their bytes */
    ByteCounts start;    /* of the first FACTS_START bytes */
    gboolean is_binary;  /* plainly, and so the rest is not measured */
    guint64 counts[256]; /* of controls and of variant bytes */
    guint64 fields;      /* places that look like packed or binary numbers */
    guint64 first_stray; /* the offset of the first control that text does not have */
    Evidence evidence;

    Framing *mask;
    GString *pending; /* CONTEXT_REACH bytes that have been counted, and those that have not */
    guint64 counted;
    guint8 is_only_counted[256];
} Facts;

/* Write the file to its sink until that has enough, and then finish. */
Facts *facts_new(gboolean in_transport);
void facts_finish(Facts *facts, gboolean is_whole);
void facts_free(Facts *facts);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Facts, facts_free)

/* A framing as it was followed, or else as far as the head shows it. Only its kind, its length and
 * its key count. It may lie in `room`. */
const Framing *facts_get_framing(const Facts *facts, Records records, gboolean has_ascii_ends,
                                 Framing *room);
