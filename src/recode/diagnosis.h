/* What to say about a choice, and about content that does not convert. No hint from here has been
 * tried yet. */
#pragma once

#include "detect/choice.h"
#include "options/hint.h"
#include "recode/body.h"

/* What the options settle. */
ReadingRequest request_from_options(const Bs2mimeOptions *options);

/* Writes content from its start, until the sink has enough. */
typedef gboolean (*ContentReader)(gconstpointer content, Sink *sink, GError **error);

/* A ContentReader for a Span. */
gboolean read_span(gconstpointer span, Sink *sink, GError **error);

/* Measures content that nobody has called EBCDIC, and chooses. Fails only if it cannot be read. */
gboolean recognise(ContentReader read, gconstpointer content, const Bs2mimeOptions *options,
                   Choice *choice, GError **error);

/* Such as "EBCDIC text in IBM273, in records of 80 bytes". */
char *choice_describe(const Choice *choice);

/* The settings for a reading, beyond those that the options have. `setting` is the one that is to
 * name its charset; NULL for none. */
Hint *hint_for_reading(Reading reading, const char *setting, const Bs2mimeOptions *options);

/* One way for each charset that the choice allows. */
Hint *hint_for_candidates(const Choice *choice, const char *setting, const Bs2mimeOptions *options);

/* For text that is not UTF-8, and has no other label that is true. */
Hint *hint_for_8bit_text(void);

/* Returns the problem that the pipeline's dry run stopped at. `facts` are of the same content;
 * without them, there is no hint about EBCDIC. In mail, a fallback leaves the other parts alone. */
char *diagnose_fault(const BodyPipeline *pipeline, const Facts *facts,
                     const Bs2mimeOptions *options, gboolean may_fall_back, Hint **hint);

/* Whether diagnose_fault() would look at facts. */
gboolean diagnosis_needs_facts(const BodyPipeline *pipeline);
