/* Mail that is EBCDIC throughout, headers included, as a binary transfer from the host leaves it.
 */
#ifndef MESSAGE_WHOLE_H
#define MESSAGE_WHOLE_H

#include "message/job.h"

#define EBCDIC_FROM "\xC6\x99\x96\x94\x40" /* "From " */

/* Sets *charset to the one to read the input as, or to NULL unless it starts with header lines in
 * EBCDIC. A "From " line in either code may come first. */
gboolean whole_recognise(Span input, const Bs2mimeOptions *options, const Charset **charset,
                         GError **error);

/* Sets *text to the input as UTF-8, and job->translated_from. If that cannot be done exactly, it
 * reports why and leaves both NULL. */
gboolean whole_translate(Job *job, Span input, const Charset *charset, Source **text,
                         GError **error);

/* Why the planned translation would do harm; NULL if it does none. */
const char *whole_find_harm(const Job *job, const Entity *root, Span message);

#endif
