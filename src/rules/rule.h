/* One rule. Once its file is loaded, it never changes. */
#pragma once

#include "options/options.h"
#include "rules/condition.h"

/* Only a part rule may go either way. */
typedef enum { RULE_DECODE, RULE_ENCODE, RULE_PASS, RULE_EITHER_WAY } RuleAction;

extern const char *const rule_action_names[RULE_EITHER_WAY];

typedef Bs2mimeRule Rule;
struct Bs2mimeRule {
    char *name;
    guint line;
    Condition conditions[CONDITION_KINDS];
    unsigned kinds; /* a bit for each condition that it has */
    RuleAction action;
    Bs2mimeOptions *options;
    GPtrArray *keys, *lines; /* all but its action, and each as it is written */

    /* For the milter. */
    gboolean splits; /* its recipients share no transaction with those that need something else */
    guint64 split_limit; /* unless so many have been refused already */
    gboolean is_dry_run;
    char *report; /* NULL for none */
};

Rule *rule_new(const char *name, guint line);

static inline gboolean rule_is_for_parts(const Rule *rule)
{
    return (rule->kinds & ON_PART) != 0;
}
