/* An entity without parts, while the rules decide on it. */
#pragma once

#include "detect/choice.h"
#include "detect/content/content.h"
#include "message/part/twin.h"
#include "message/plan/plan.h"
#include "mime/content-fields.h"

typedef struct Part Part;

typedef enum {
    DECISION_UNDECIDED, /* the next rule is asked */
    DECISION_SELECTED,  /* it is wanted, and the checks come next */
    DECISION_LEFT,      /* there is nothing to do */
    DECISION_KEPT,      /* it should be converted but cannot be, which gets a warning */
    DECISION_PACKED,    /* it is to be opened, and its members decided on */
    DECISION_RELABELLED,
    DECISION_CONVERTED,
    DECISION_REPLACED, /* the message inside it is converted */
    DECISION_READ_ERROR
} Decision;

typedef Decision (*PartRule)(Part *part);

struct Part {
    Plan *plan;
    const Bs2mimeOptions *options;
    const Entity *entity;
    const Header *header;
    const ContentFields *content;
    const Protection *protection; /* NULL for none */
    gboolean is_bare;             /* it has no header, and its text stands in no message */
    Part *original;   /* if it is a trial of other options; it shares that one's sample and facts */
    gboolean is_hint; /* that trial is of a hint, for which a sample may do */
    guint64 full_size;                        /* if the body is a sample; else 0 */
    const Twin *twin;                         /* NULL unless it is a replay */
    const Rule *rule;                         /* its part rule; NULL for none */
    Hint *(*confine)(Part *part, Hint *hint); /* minds the other parts; NULL if it has none */
    PartRule decide;                          /* what is being asked */

    /* What the rules have found. */
    BodyPipeline pipeline;
    const char *from;          /* the charset's name, where the pipeline does not show it */
    gboolean is_unlabelled;    /* it is taken by its name or its content */
    gboolean is_named;         /* by --attachments */
    gboolean is_recognised;    /* it is read as it was found to be */
    gboolean is_unread;        /* it is left, and could hide a host file */
    const char *new_type;      /* NULL if it keeps its own */
    const Charset *labelled;   /* what a label or an option says that it is in; NULL for nothing */
    Choice *choice;            /* NULL unless its content was recognised */
    Bs2mimeReport *inner;      /* on the message that it holds; NULL if none was opened */
    Span new_body;             /* if that has changed */
    char *boundary;            /* of the multipart that is to hold it and its text; else NULL */
    Presentation presentation; /* as far as it applies */
    gboolean is_spelt;         /* its fields were put into ASCII */
    gboolean is_inexact;       /* characters of its body or its fields were replaced */
    Cause cause;               /* if it is kept */
    char *reason;              /* NULL where there is nothing to say */
    Hint *hint;                /* why it is kept; or all that its warnings have advised */
    char *warns_of; /* the causes in the reason, if it gets a warning though it is not kept */

    Span body;
    gboolean is_open;
    GString *sample, *small_content; /* the second is all of it; NULL if that is large */
    Facts *facts;
    gboolean has_all_facts;
    GError *error; /* after a read error nothing more is read, and no decision counts */
};

/* Asks the rules, up to NULL, in their order, until one decides. */
Decision part_apply(Part *part, const PartRule *rules);

void part_clear(Part *part);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Part, part_clear)

/* These note the reason, and return DECISION_LEFT, DECISION_KEPT and twice DECISION_UNDECIDED. They
 * take the hint, and keep of it what works when the part is decided again. */
Decision part_leave(Part *part, const char *reason);
Decision part_keep(Part *part, Cause cause, Hint *hint, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
Decision part_advise(Part *part, const char *cause, Hint *hint, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
#define part_warn(part, cause, ...) part_advise(part, cause, NULL, __VA_ARGS__)

/* Returns of the hint what works. A trial's own hints are tried by whoever made the trial. */
Hint *part_prove(Part *part, Hint *hint);

/* Decides the same part under other options, as `trial`. A read error is left in `part`. */
Decision part_retry(Part *part, const Bs2mimeOptions *options, Part *trial);

/* Whether it is the one file that the options are meant for. */
static inline gboolean part_is_alone(const Part *part)
{
    return part->plan->job.runner != NULL;
}

/* In a message that was translated as a whole, only an encoded body is. */
static inline gboolean part_is_as_it_came(const Part *part)
{
    return !part->plan->job.translated_from ||
           part->pipeline.encoding >= GMIME_CONTENT_ENCODING_BASE64;
}

/* Selects it, in a charset of iconv's. NULL is UTF-8, which the report then calls `otherwise`. */
Decision part_read_as(Part *part, const char *foreign, const char *otherwise);

/* The name of the charset that a converted part is read as. */
const char *part_source_name(const Part *part);

/* Whether --attachments names it. */
gboolean part_is_named(const Part *part);

/* Readies `body`, and finds its footer. Returns FALSE after a read error. */
gboolean part_open(Part *part);

/* Writes the content until the sink has enough. */
void part_read(Part *part, Sink *sink);

/* The content's first DETECT_SAMPLE bytes. */
const GString *part_sample(Part *part);

/* They are measured once. Unless `wants_all`, they may be only of the content's start. */
const Facts *part_facts(Part *part, gboolean wants_all);

/* Over all of the content. */
Histogram part_count_bytes(Part *part);

/* What a dry run shows if the content is taken for UTF-8. It has no text, and no remarks. */
DryRun part_read_as_utf8(Part *part);

/* The text's start as it would be read, in UTF-8. With `markup`, it declares the new charset. */
char *part_preview(Part *part, Markup markup);
