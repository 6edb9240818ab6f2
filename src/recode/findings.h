/* Words what a choice has found and what a run has met, and says which settings would read the file
 * otherwise. */
#pragma once

#include "recode/diagnosis.h"
#include "report/report.h"

const char *finding_name(FindingCause cause);

/* With its candidates, its findings and their rivals. `used` is the choice's, as the options
 * complete it. */
Bs2mimeReading *choice_to_reading(const Choice *choice, Reading used,
                                  const Bs2mimeOptions *options);

/* `label` is the charset that the label names, or NULL. */
char *finding_describe(const Finding *finding, const Choice *choice, const Charset *label);

/* As hint_for_candidates(). But in rules, which hold for much mail, "expect" replaces "fallback".
 */
Hint *hint_for_doubt(const Choice *choice, const char *setting, const Bs2mimeOptions *options);

/* NULL for none. In mail, a fallback leaves the other parts alone. */
Hint *hint_for_finding(const Finding *finding, const Choice *choice, const Charset *label,
                       const Bs2mimeOptions *options, gboolean may_fall_back);

typedef struct {
    const char *cause;
    char *text;
} Remark;

#define REMARKS_MAX 6

/* Lists one for each kind that the run has, and then one with no text. The caller frees the texts.
 */
void remarks_describe(const DryRun *run, Remark *remarks);
