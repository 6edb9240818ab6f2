/* An entity without parts, while the rules decide on it. */
#pragma once

#include "detect/content.h"
#include "detect/recognition.h"
#include "message/plan/plan.h"
#include "mime/content-fields.h"

typedef struct {
    Plan *plan;
    const Bs2mimeOptions *options;
    const Entity *entity;
    const Header *header;
    const ContentFields *content;
    const Protection *protection; /* NULL for none */

    /* What the rules have found. */
    BodyPipeline pipeline;
    const char *from;       /* the charset's name, where the pipeline does not show it */
    gboolean is_unlabelled; /* it is taken by its name or its content */
    gboolean is_named;      /* by --attachments */
    gboolean becomes_plain;
    Findings *findings;   /* NULL unless its content was recognised */
    Bs2mimeReport *inner; /* on the message that it holds; NULL if none was opened */
    Span new_body;        /* if that has changed */
    Cause cause;          /* if it is kept */
    char *reason, *hint;  /* NULL where there is nothing to say */
    gboolean warns;       /* of the reason, though the part is not kept */

    Span body;
    gboolean is_open;
    GString *sample;
    GError *error; /* after a read error nothing more is read, and no outcome counts */
} Part;

typedef enum {
    OUTCOME_UNDECIDED, /* the next rule is asked */
    OUTCOME_SELECTED,  /* it is wanted, and the checks come next */
    OUTCOME_LEFT,      /* there is nothing to do */
    OUTCOME_KEPT,      /* it should be converted but cannot be, which gets a warning */
    OUTCOME_RELABELLED,
    OUTCOME_CONVERTED,
    OUTCOME_REPLACED, /* the message inside it is converted */
    OUTCOME_READ_ERROR
} Outcome;

typedef Outcome (*Rule)(Part *part);

/* Asks the rules, up to NULL, in their order, until one decides. */
Outcome part_apply(Part *part, const Rule *rules);

void part_clear(Part *part);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Part, part_clear)

/* These note the reason, and return OUTCOME_LEFT, OUTCOME_KEPT and OUTCOME_UNDECIDED. */
Outcome part_leave(Part *part, const char *reason);
Outcome part_keep(Part *part, Cause cause, const char *hint, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
Outcome part_warn(Part *part, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Whether --attachments names it. */
gboolean part_is_named(const Part *part);

/* Readies `body`, and finds its footer. Returns FALSE after a read error. */
gboolean part_open(Part *part);

/* Writes the content until the sink has enough. */
void part_read(Part *part, Sink *sink);

/* The content's first DETECT_SAMPLE bytes. */
const GString *part_sample(Part *part);

/* What a dry run shows if the content is taken for UTF-8. It has no text. */
DryRun part_read_as_utf8(Part *part);
