/* Words what a choice has found and what a run has met, and says which settings would read the file
 * otherwise. */
#pragma once

#include "recode/diagnosis.h"
#include "report/report.h"

const char *certainty_name(Certainty certainty);

/* Lists its candidates, its findings and their rivals in a part's record. */
void choice_to_report(const Choice *choice, PartReport *entry);

/* `label` is the charset that the label names, or NULL. */
char *finding_describe(const Finding *finding, const Choice *choice, const Charset *label);

/* NULL for none. In mail, a fallback leaves the other parts alone. */
Hint *hint_for_finding(const Finding *finding, const Choice *choice, const Charset *label,
                       const Bs2mimeOptions *options, gboolean may_fall_back);

/* A sentence for each kind of remark that the run has. */
GPtrArray *remarks_describe(const DryRun *run);
