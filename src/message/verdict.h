/* The one place where a part's fate is decided. */
#ifndef MESSAGE_VERDICT_H
#define MESSAGE_VERDICT_H

#include "message/job.h"
#include "message/traits.h"

#define TRACE_FIELD "X-MIME-Autoconverted"

typedef struct {
    Fate fate;
    Cause cause;         /* for FATE_KEEP */
    char *reason, *hint; /* NULL where there is nothing to say */
    gboolean warns;      /* of the reason, though the part is not kept */
    Recipe *recipe;      /* for FATE_CONVERT */
    const char *from;    /* the name of the charset that it is read as */
    gboolean becomes_plain;
} Verdict;

typedef struct {
    Job *job;
    Entity *entity;
    const Header *header;
    const Traits *traits;
    const Shield *shield; /* NULL for none */
} Part;

/* For an entity without parts. Fails only if the input cannot be read. */
gboolean verdict_reach(Verdict *verdict, const Part *part, GError **error);

void verdict_clear(Verdict *verdict);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Verdict, verdict_clear)

#endif
