/* What the parts of one run of `verify` share, and the text of one file. */
#pragma once

#include "io/gzip.h"
#include "mailbox/run/run.h"

typedef struct {
    Run run;
    int encodes; /* for proof_check() */
    guint64 differences, failures;
} Verifier;

/* Counts and hands on a finished report. */
gboolean verifier_report(Verifier *verifier, const Job *job, GError **error);

/* Notes in the report that the other side has nothing for it. */
void verifier_note_unpaired(Bs2mimeReport *report, gboolean is_old);

/* A file's bytes from their start, unpacked if they are gzip. It must not be moved. */
typedef struct {
    GzipReader gzip;
    Input *input;
    gboolean is_packed;
} Unpacked;

gboolean unpacked_open(Unpacked *unpacked, Span stored, GError **error);
void unpacked_clear(Unpacked *unpacked);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Unpacked, unpacked_clear)

/* One of the two files that are compared. */
typedef struct {
    const char *path;
    Span stored;
    Unpacked text;
    guint8 ebcdic_line_end; /* if it is an mbox */
} Side;
