/* What is asked for one message, and what surrounds it. It does not change during the work. */
#pragma once

#include "io/input.h"
#include "message/plan/reading-field.h"
#include "recode/body.h"
#include "report/report.h"
#include "rules/rules.h"

/* A reason to leave alone all that lies within an entity. */
typedef struct {
    Cause cause;
    const char *reason;
    const char *setting, *value; /* what lifts it; NULL for nothing */
    gboolean hides;              /* the content is not there to be looked at */
} Protection;

/* Stands in for the dry run of a pipeline, and sets its results. */
typedef struct Runner Runner;
struct Runner {
    gboolean (*run)(Runner *runner, BodyPipeline *pipeline, GError **error);
};

typedef struct {
    const Bs2mimeOptions *options;
    Bs2mimeAction action;
    Bs2mimeReport *report; /* where the results go */

    enum { MBOX_NONE, MBOX_ASCII, MBOX_EBCDIC } mbox; /* it is, or will be, stored in one */
    gboolean is_followed;                             /* there, by another message */
    gboolean is_named;                                /* by the user, as the only input */
    gboolean backs_up;                                /* if the options say where */
    gint64 second_message; /* where the input may go on with another message; 0 if nowhere */

    /* From the message's rule. */
    const Bs2mimeOptions *given; /* the options before it; NULL if there are no rules */
    const MailFacts *facts;      /* NULL unless there are part rules to ask */
    gboolean is_preview;         /* `inspect` was asked for, and the rule says encode */

    /* For the one file that `text` was given. It is not kept, but written as it is converted. */
    Runner *runner;         /* NULL for all else */
    const Reading *reading; /* NULL unless that is settled */
    gboolean replaces_input;
    gboolean is_sample; /* only the input's start can be looked at */

    /* For a replay, which converts as a result says that it was converted. */
    Span model;            /* that result; else it has no source */
    gboolean trusts_trace; /* what its fields do not say went without saying */

    /* From a wrapper, for the message inside it. */
    gboolean is_rewritten; /* its counts, digests and signatures were made for other bytes */
    const Charset *translated_from; /* text without a transfer encoding is UTF-8, made from this */
    ReadingNote translation;        /* and so */

    /* From the parts around an enclosed message. */
    const Protection *protection; /* NULL for none */
    guint depth;

    gboolean is_unpacked; /* its parts are the members of an archive */
} Job;

static inline gboolean job_inspects(const Job *job)
{
    return job->action == BS2MIME_ACTION_INSPECT || job->is_preview;
}
