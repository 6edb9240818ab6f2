/* What to say about content that does not convert. Advice on EBCDIC comes from recognition. */
#pragma once

#include "detect/recognition.h"
#include "options/options.h"
#include "recode/body.h"

typedef struct {
    char *problem;
    char *hint;        /* NULL if no option gives the right text */
    gboolean is_clear; /* recognition has found the one reading that the hint names */
} Diagnosis;

void diagnosis_clear(Diagnosis *diagnosis);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Diagnosis, diagnosis_clear)

/* A question about the span, with what the options settle. */
Question question_for_span(const Span *span, const Bs2mimeOptions *options);

/* For the fault that the pipeline's dry run stopped at. `question` is about the same content;
 * without one, there is no hint about EBCDIC. */
Diagnosis diagnose_fault(const BodyPipeline *pipeline, const Question *question,
                         const Bs2mimeOptions *options, gboolean may_fall_back);

/* For findings that are not clear. In mail, --fallback is the option that leaves the other parts
 * alone. */
Diagnosis diagnose_doubt(const Findings *findings, gboolean may_fall_back);
