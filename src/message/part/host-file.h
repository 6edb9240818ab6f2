/* The one place that decides how a host file is read: from its bytes, its label and the options. */
#pragma once

#include "message/part/part.h"

/* A question about the part's content, with what the options settle. */
Question host_file_question(Part *part, gboolean is_announced);

/* Stores the findings in the part. */
const Findings *host_file_ask(Part *part, const Question *question);

/* Recognises the content once, and returns the same findings from then on. */
const Findings *host_file_recognise(Part *part, gboolean is_announced);

/* Whether an option says what the label means. */
gboolean host_file_is_label_settled(const Part *part);

/* Warns that the text looks like another charset than the label's. */
Outcome host_file_doubt_label(Part *part);

/* A check. It settles the pipeline's reading, or keeps the part. */
Outcome host_file_read(Part *part);
