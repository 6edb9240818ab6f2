/* What to say about content that does not convert. Advice on EBCDIC comes from recognition. No hint
 * from here has been tried yet. */
#pragma once

#include "detect/recognition.h"
#include "options/hint.h"
#include "recode/body.h"

/* A question about the span, with what the options settle. */
Question question_for_span(const Span *span, const Bs2mimeOptions *options);

/* The settings for a reading, beyond those that the options have. `setting` is the one that is to
 * name its charset; NULL for none. */
Hint *hint_for_reading(Reading reading, const char *setting, const Bs2mimeOptions *options);

/* One way for each reading that the findings allow. */
Hint *hint_for_findings(const Findings *findings, const char *setting,
                        const Bs2mimeOptions *options);

/* For text that is not UTF-8, and has no other label that is true. */
Hint *hint_for_8bit_text(void);

/* Returns the problem that the pipeline's dry run stopped at. `question` is about the same content;
 * without one, there is no hint about EBCDIC. In mail, a fallback leaves the other parts alone. */
char *diagnose_fault(const BodyPipeline *pipeline, const Question *question,
                     const Bs2mimeOptions *options, gboolean may_fall_back, Hint **hint);
