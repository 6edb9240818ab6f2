/* The steps towards a verdict. Each that returns a gboolean tells whether the part is still a
 * candidate for conversion; one that says no has set the verdict, or the error. */
#ifndef MESSAGE_HEARING_H
#define MESSAGE_HEARING_H

#include "message/survey.h"
#include "message/verdict.h"

typedef struct {
    Part part;
    const Bs2mimeOptions *options;
    Verdict *verdict;
    Recipe *recipe;
    GString *sample;
    gboolean is_unlabelled; /* it is taken by its name or its looks */
    GError *error;
    gboolean is_open;
} Hearing;

/* From the header and the options: whether the part is wanted, and as which charset to read it. */
gboolean select_for_decoding(Hearing *hearing);
gboolean select_for_encoding(Hearing *hearing);

/* For text that is to be encoded: corrects a single-byte label that its bytes contradict. */
gboolean select_true_charset(Hearing *hearing);

/* These two set the verdict and return FALSE. */
gboolean hearing_leave(Hearing *hearing, const char *reason);
gboolean hearing_keep(Hearing *hearing, Cause cause, const char *hint, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* Takes the text. Returns TRUE. */
gboolean hearing_warn(Hearing *hearing, char *text);

/* Readies the body for reading, and finds its footer. These two return FALSE after a read error. */
gboolean hearing_open(Hearing *hearing);
gboolean hearing_try(Hearing *hearing, Recipe *recipe);

/* The trial has no product. */
Trial hearing_try_as_utf8(Hearing *hearing);

/* Writes the content until the sink has enough. After a read error it writes nothing. */
void hearing_read(Hearing *hearing, Sink *sink);

/* The content's first SURVEY_SAMPLE bytes. */
const GString *hearing_sample(Hearing *hearing);

#endif
