/* The field that records how something was converted, where X-MIME-Autoconverted and the old label
 * do not say enough. docs/undo.md has its format, which is kept for good. */
#pragma once

#include "detect/reading.h"
#include "mime/field/header.h"
#include "options/options.h"

#define TRACE_FIELD   "X-MIME-Autoconverted"
#define READING_FIELD "X-Bs2mime-Reading"
#define UNPACKED_FIELD                                                                             \
    "X-Bs2mime-Unpacked" /* numbers the members whose text is beside an archive */

/* What the field is about. */
#define SCOPE_TEXT    "text"
#define SCOPE_FIELDS  "fields"
#define SCOPE_MESSAGE "message" /* one that was all EBCDIC */

/* All zeros is what goes without saying. */
typedef struct {
    Reading reading; /* of the EBCDIC side */
    FaultPolicy policy;
    Markup markup; /* if only its content showed that */
    gboolean cr_ends_lines, refuses_c1, is_guess;
    Presentation presentation; /* as far as it was applied */
} ReadingNote;

/* They add nothing if there is nothing to say, or if the options want no trace. */
void reading_field_add(Header *header, const char *scope, const ReadingNote *note,
                       const Bs2mimeOptions *options);
void reading_field_add_for_fields(Header *header, gboolean is_inexact,
                                  const Bs2mimeOptions *options);
void reading_field_add_for_spelling(Header *header, const Bs2mimeOptions *options);

typedef enum { NOTE_ABSENT, NOTE_FOUND, NOTE_INVALID } NoteStatus;

/* Looks at the fields from `first` on. What is an option is set in `options`, and the note has all.
 */
NoteStatus reading_field_read(const Header *header, guint first, const char *scope,
                              Bs2mimeOptions *options, ReadingNote *note);

/* From the first trace field from `first` on, if it says "from SOURCE to LABEL by bs2mime". */
char *trace_find_source(const Header *header, guint first, const char *label);
