/* The rules of one file, and the one matcher. */
#pragma once

#include "rules/index.h"

typedef struct {
    GPtrArray *list;
    RuleIndex *index; /* NULL until all are there */
} RuleSet;

struct Bs2mimeRules {
    RuleSet messages, parts;
    Rule *otherwise;
    unsigned kinds;     /* of all conditions */
    gboolean is_strict; /* some rule refuses bad data */
    GPtrArray *warnings;
};

Bs2mimeRules *rules_new(void);

/* Takes the rule. */
void rules_add(Bs2mimeRules *rules, Rule *rule);
void rules_finish(Bs2mimeRules *rules);

/* What the rules may ask of one message. It starts as zeros, and holds values as they are compared.
 */
typedef struct {
    char *texts[ON_FILENAME]; /* all but the recipient's */
    GPtrArray *recipients;    /* NULL for none */
    GInetAddress *client;
    gboolean has_header;
} MailFacts;

void mail_facts_clear(MailFacts *facts);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(MailFacts, mail_facts_clear)

/* `text` may be NULL. A recipient is added, and of the others the first counts. */
void mail_facts_add(MailFacts *facts, ConditionKind kind, const char *text);

/* The rule for the first recipient. One body serves all, so another's may stand against it. */
typedef struct {
    const Rule *rule, *other;
    gboolean is_disputed;
} Match;

/* Its rules are `otherwise` where none holds. */
Match rules_match_message(const Bs2mimeRules *rules, const MailFacts *facts);

/* Its rules are NULL where none holds. `name` and `type` may be NULL. */
Match rules_match_part(const Bs2mimeRules *rules, const MailFacts *facts, RuleAction direction,
                       const char *name, const char *type);

/* If earlier rules take all that `rule` would match, one of them. In doubt, NULL. */
const Rule *rules_find_shadow(const Bs2mimeRules *rules, const Rule *rule);
