/* What became of a message, in the log and in the rule's report file. */
#pragma once

#include <bs2mime/bs2mime.h>

void outcome_log(const char *queue_id, const Bs2mimeRule *rule, const Bs2mimeReport *report);

/* Appends a line if the rule has a report file, and logs a failure. `outcome` is a plain word. */
void outcome_record(const char *queue_id, const Bs2mimeRule *rule, const Bs2mimeReport *report,
                    const char *outcome);
