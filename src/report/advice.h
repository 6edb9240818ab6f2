/* What to tell the user about text that does not convert. */
#pragma once

#include "options/options.h"
#include "report/report.h"

/* Formats for a charset's name. */
#define PROBLEM_STALE_LABEL "the text is ASCII or UTF-8, not %s; label corrected"
#define PROBLEM_OTHER_TEXT  "the text looks like ASCII with 8-bit characters, not like %s"

#define PROBLEM_SECOND_MESSAGE "the text may belong to another message"

/* Causes of warnings that come from several places. */
#define WARNING_INEXACT     "inexact"
#define WARNING_STALE_LABEL "stale-label"

/* For report_note_unread(). */
#define UNREAD_MAILBOX    "mailbox"
#define UNREAD_ATTACHMENT "attachment"

Cause fault_cause(const Fault *fault);

/* For text that was converted in spite of `count` faults. */
char *describe_losses(const Fault *first, guint64 count);

/* Reports that the message stays as it is. */
void report_limit(Bs2mimeReport *report, const Limits *max, Limit limit);

/* Reports that the input is an archive that we do not open. */
void report_archive(Bs2mimeReport *report, const char *name, const char *command);
