/* What became of a message, in the log and in the rule's report file. */
#pragma once

#include "milter/routing.h"

void outcome_log(const char *queue_id, const Bs2mimeRule *rule, const Bs2mimeReport *report);

/* Appends a line if a rule has a report file, and logs a failure. `outcome` is a plain word. */
void outcome_record(const char *queue_id, const Routing *routing, const Bs2mimeReport *report,
                    const char *outcome);
