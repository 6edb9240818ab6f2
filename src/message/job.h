/* The work on one message: what is asked, and what surrounds the message. */
#ifndef MESSAGE_JOB_H
#define MESSAGE_JOB_H

#include "message/entity.h"
#include "message/report.h"

/* A reason to leave alone all that lies within an entity. */
typedef struct {
    Cause cause;
    const char *reason, *hint;
} Shield;

typedef struct {
    const Bs2mimeOptions *options;
    Bs2mimeAction action;
    Bs2mimeReport *report;

    gboolean in_mbox;      /* it is, or will be, stored after a "From " line */
    gboolean is_on_host;   /* that mbox is EBCDIC throughout */
    gint64 second_message; /* where the input seems to go on with another message; 0 if nowhere */

    /* Set along the way. */
    const Charset *translated_from; /* the message was in this charset throughout */
    gboolean keeps_translated_text;
    gsize room; /* for products that are kept from their trials */
    gboolean (*write_body)(Entity *entity, Sink *sink, GError **error);
} Job;

#endif
