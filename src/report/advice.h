/* What to tell the user about text that does not convert. */
#pragma once

#include "options/options.h"
#include "report/report.h"

/* Formats for a charset's name. */
#define PROBLEM_STALE_LABEL "the text is ASCII or UTF-8, not %s; label corrected"
#define PROBLEM_OTHER_TEXT  "the text looks like ASCII with 8-bit characters, not like %s"

#define PROBLEM_UNPRINTED                                                                          \
    "text on %" G_GUINT64_FORMAT " line(s) is dropped, since the print control only moves the "    \
    "paper"
#define PROBLEM_SECOND_MESSAGE "the text may belong to another message"
#define PROBLEM_LINE_ENDS      "the text has the byte 0x25, and no 0x15 to end a line"

#define HINT_FROM "--from with the text's charset"

Cause fault_cause(const Fault *fault);

/* The option that would get past the fault; NULL where only recognition can tell. */
char *fault_hint(const Fault *fault, const Bs2mimeOptions *options, gboolean may_fall_back);

/* For text that was converted in spite of `count` faults. */
char *describe_losses(const Fault *first, guint64 count);

/* Reports that the message stays as it is. */
void report_limit(Bs2mimeReport *report, const Limits *max, Limit limit);

/* Reports that the input is an archive that we do not open. */
void report_archive(Bs2mimeReport *report, const char *name, const char *command);
