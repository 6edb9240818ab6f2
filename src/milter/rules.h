/* The rules that choose what happens to a message. Once made, they never change. */
#pragma once

#include <bs2mime/bs2mime.h>
#include <gio/gio.h>

/* Postfix counts each refusal as an error. By default it slows down at 10, and hangs up at 20. */
#define SPLIT_LIMIT_DEFAULT 9

typedef enum { RULE_DECODE, RULE_ENCODE, RULE_PASS } RuleAction;

extern const char *const rule_action_names[RULE_PASS + 1];

/* It holds for what one of `wanted` matches, or for all if that is empty, unless one of `excepted`
 * matches too. */
typedef struct {
    GPtrArray *wanted, *excepted;
} Condition;

typedef struct {
    char *name;
    Condition senders, recipients; /* of patterns in lower case */
    Condition clients;             /* of GInetAddressMask */
    RuleAction action;
    Bs2mimeOptions *options;
    char *settings; /* the options as text, by which two rules are told to ask for the same */
    gboolean rejects_bad_data;
    gboolean splits; /* its recipients share no transaction with those that need something else */
    guint64 split_limit; /* unless so many have been refused already */
} Rule;

/* An array of Rule that holds one, which decodes everything. */
GPtrArray *rules_new(void);

/* Adds a rule that decodes everything, after those added before. */
Rule *rules_add(GPtrArray *rules, const char *name);

/* Notes what follows from its options, once they are all set. */
void rule_settle(Rule *rule);

/* Addresses are as in SMTP, with or without angle brackets. */
const Rule *rules_match(const GPtrArray *rules, GInetAddress *client, const char *sender,
                        const char *recipient);

gboolean rules_agree(const Rule *a, const Rule *b);

/* If earlier rules take all mail that `rule` would match, one of them. In doubt, NULL. */
const Rule *rules_find_shadow(const GPtrArray *rules, const Rule *rule);

static inline Bs2mimeAction rule_conversion(const Rule *rule)
{
    return rule->action == RULE_ENCODE ? BS2MIME_ACTION_ENCODE : BS2MIME_ACTION_DECODE;
}
