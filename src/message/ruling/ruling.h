/* The one place that says which settings hold: a message's rule is laid over the options that were
 * given, and a part's rule over that. */
#pragma once

#include "message/plan/job.h"
#include "mime/content-fields.h"

/* It starts as zeros, and must last as long as the job or the part that it was made for. */
typedef struct {
    const Rule *rule;              /* NULL for none */
    const Bs2mimeOptions *options; /* `laid`, once a rule is; else NULL */
    Bs2mimeOptions laid;           /* it borrows all, since threads would fight over the counts */
    GPtrArray *tables;             /* but for this list; NULL unless two were joined */
    gboolean passes;
    Protection protection; /* it has a reason if the rules forbid what is asked */
    MailFacts facts;
} Ruling;

void ruling_clear(Ruling *ruling);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Ruling, ruling_clear)

/* These change the job as its options' rules say. A file gets its part rule at once. */
gboolean ruling_for_message(Ruling *ruling, Job *job, Span message, GError **error);
void ruling_for_file(Ruling *ruling, Job *job);

/* `options` are those of its message. */
void ruling_for_part(Ruling *ruling, const Job *job, const Bs2mimeOptions *options,
                     const Header *header, const ContentFields *content);

RuleAction ruling_direction(const Job *job);

/* Whether any message may be refused for bad data. */
gboolean ruling_may_refuse(const Bs2mimeOptions *options);

/* Each directory that backups may go to. The list borrows them. */
GPtrArray *ruling_list_backup_dirs(const Bs2mimeOptions *options);
