/* A reading, as programs get it. */
#pragma once

#include "detect/reading.h"
#include "options/options.h"

/* A NULL list is empty. The others end in NULL. */
struct Bs2mimeReading {
    Reading how;
    Bs2mimeCertainty certainty;
    GPtrArray *tables; /* a site's, among which its charset may be */
    char *records, newline[sizeof "0d15"];
    GPtrArray *candidates; /* names, if the charset is in doubt */
    GPtrArray *also_fit, *findings, *rivals;
};

/* `line_end` is the byte that was found to end its lines, or 0. */
Bs2mimeReading *reading_new(Reading how, guint8 line_end, Bs2mimeCertainty certainty,
                            const Bs2mimeOptions *options);

/* Whether both are plain lines in one charset, and nothing more is known of the first. */
gboolean reading_is_plainly(const Bs2mimeReading *reading, Reading how);

/* Fails unless text can be read so. */
gboolean reading_check(const Bs2mimeReading *reading, GError **error);

void reading_add_rival(Bs2mimeReading *reading, Bs2mimeReading *rival);

/* For lists of words, here and in a report. */
void words_add(GPtrArray **list, const char *word);
const char *const *words_of(const GPtrArray *list);

/* Such as "EDF03DRV in fixed:133 records with asa print control". It must have a charset. */
char *reading_describe(const Bs2mimeReading *reading);
