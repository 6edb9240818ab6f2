/* The counts over all messages of a run. */
#pragma once

#include "cli/arguments.h"

typedef struct {
    guint64 messages, changed, converted, other_files, host_files, host_texts;
    guint64 with_ebcdic, left_with_ebcdic, unread, detect_helps, unpack_helps;
    guint64 inexact, guesses, keyless; /* parts and files */
    guint64 files, converted_files;
    GTree *kept, *ebcdic, *left, *recognised; /* a count for each word */
    GTree *rules; /* part rules that hints have, each with its warning */
} Summary;

void summary_init(Summary *summary);
void summary_clear(Summary *summary);
void summary_add(Summary *summary, const Bs2mimeReport *report);

/* The closing line of -v, without its line end. */
char *summary_to_line(const Summary *summary, const Arguments *arguments);

/* What `verify` prints of a true copy. */
char *summary_to_proof(const Summary *summary);

/* What `inspect --summary` prints, as text or as JSON. */
char *summary_to_survey(const Summary *summary, const Arguments *arguments);
