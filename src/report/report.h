/* What happened to one message. */
#pragma once

#include "report/part.h"
#include "report/warning.h"

#define WARNINGS_MAX 1000 /* that are listed for one message */

/* Why something stays as it is. */
typedef enum {
    /* Bad data, which --on-error=fail refuses. */
    CAUSE_UNDEFINED_BYTE,
    CAUSE_UNMAPPABLE,
    CAUSE_INVALID_TEXT,
    CAUSE_DAMAGED_ENCODING,
    CAUSE_BAD_RECORD,
    CAUSE_UNKNOWN_CHARSET,
    CAUSE_UNKNOWN_ENCODING,
    CAUSE_AMBIGUOUS,
    CAUSE_MALFORMED,
    CAUSE_TRUNCATED,
    CAUSE_NOT_A_MESSAGE,
    CAUSE_NO_BACKUP,
    CAUSE_ALTERED,
    CAUSE_LOST,
    CAUSE_ADDED,
    CAUSE_LIMIT,
    /* Sound data that we choose not to touch. */
    CAUSE_SIGNED,
    CAUSE_DKIM,
    CAUSE_ENCLOSED,
    CAUSE_NOT_TEXT,
    CAUSE_RULE
} Cause;

typedef struct {
    char *part; /* NULL for the whole message */
    Hint *hint;
} Advice;

struct Bs2mimeReport {
    char *file, *output;
    Wording wording;
    gint64 index, offset; /* of a message in an mbox, from 1; the index is 0 elsewhere */
    gboolean is_message, is_host_file, is_changed;
    double progress;
    guint converted;
    gint64 time; /* as from g_get_real_time() */
    char *message_id;
    GPtrArray *parts, *kept, *warnings;
    GPtrArray *warning_values; /* one for each line; NULL while there is none */
    guint64 unlisted;          /* warnings past WARNINGS_MAX */
    char *translated_from;     /* it was in this charset throughout */
    char *failure;             /* the first warning about bad data */
    char *refusal;             /* the first while `is_strict` */
    gboolean is_strict;        /* on-error is fail */
    gboolean is_guess;         /* the reading of a host file that has no part here */
    Bs2mimeRule *rule;         /* NULL if there are no rules */
    char *digest_before, *digest_after;
    guint64 size_before, size_after;                /* of what the digests are of */
    GPtrArray *advice;                              /* of Advice; NULL while there is none */
    GPtrArray *ebcdic, *left, *unread, *recognised; /* see bs2mime.h; NULL while they are empty */
    gboolean detect_helps, unpack_helps;
    GArray *edits;     /* NULL for none */
    Source *originals; /* holds the parts' bodies, if that is asked for; else NULL */
    Span decoded; /* under `exports`, the message for GMime, with a reference; else no source */

    /* For the limits, which count through enclosed messages. */
    guint64 entities;
    UnpackedSoFar unpacked;
    gboolean exceeds_limit;
    char *enclosure; /* the number of the part that holds the message; NULL for none */
};

/* `file` may be NULL. */
Bs2mimeReport *report_new(const char *file, const Bs2mimeOptions *options);

/* For the message in a part. Its numbers continue the part's, which lies at this depth. Without a
 * part, it is for members, which have their own numbers. */
Bs2mimeReport *report_new_inner(const Bs2mimeReport *outer, const char *part);
void report_take_inner(Bs2mimeReport *outer, Bs2mimeReport *inner, guint depth);

/* Makes it a report on a file that is no mail, and that nobody took for mail. */
void report_make_other_file(Bs2mimeReport *report);

/* The message stays after all. */
void report_undo_changes(Bs2mimeReport *report);

/* Either name may be NULL if it is not known. */
void report_note_ebcdic(Bs2mimeReport *report, const char *charset, const char *layout);
void report_note_left(Bs2mimeReport *report, const char *cause);
void report_note_recognised(Bs2mimeReport *report, const char *const *alike, gboolean is_unclear);
void report_note_unread(Bs2mimeReport *report, const char *kind);

/* NULL for none. */
static inline Bs2mimePart *report_last_part(const Bs2mimeReport *report)
{
    return report->parts->len > 0 ? report->parts->pdata[report->parts->len - 1] : NULL;
}

/* Whether further warnings are only counted, so that their advice need not be worked out. */
static inline gboolean report_is_full(const Bs2mimeReport *report)
{
    return report->warnings->len >= WARNINGS_MAX;
}

/* These add a warning. `part` is a part's number, or NULL for the whole message. `causes` are words
 * with spaces between them, by which programs tell warnings of one kind. */
void report_warn(Bs2mimeReport *report, const char *part, const char *causes, const char *format,
                 ...) G_GNUC_PRINTF(4, 5);

/* From here on they take the hint, which may be NULL. The first words it after the problem, and the
 * second has it worded in the text already. The third only stores it. */
void report_advise(Bs2mimeReport *report, const char *part, const char *causes, const char *problem,
                   Hint *hint);
void report_tell(Bs2mimeReport *report, const char *part, const char *causes, const char *text,
                 Hint *hint);
void report_add_hint(Bs2mimeReport *report, const char *part, Hint *hint);

/* Warns "PROBLEM; WHAT kept (try HINT)" and counts the cause. Without `what`, nothing can be kept,
 * and any cause is a failure. */
void report_keep(Bs2mimeReport *report, const char *part, Cause cause, const char *problem,
                 const char *what, Hint *hint);

/* Under on-error=fail, the message is refused for this bad data, unless it already is. */
void report_refuse(Bs2mimeReport *report, const char *part, const char *problem);

const char *cause_name(Cause cause);
