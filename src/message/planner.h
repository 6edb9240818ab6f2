/* Goes through a message's tree, and notes in the plan and in the report what is to change. */
#pragma once

#include "detect/charset/candidates.h"
#include "message/plan/plan.h"

/* Fails only if the input cannot be read. */
gboolean plan_message(Plan *plan, GError **error);

/* Adds the field that tells of a conversion, unless the options say not to. */
void add_trace_field(Header *header, const Bs2mimeOptions *options, const char *from,
                     const char *to, const Candidates *recognised);
