/* Which rule a message gets, as its envelope and then its header arrive. */
#pragma once

#include <bs2mime/bs2mime.h>

typedef struct {
    Bs2mimeRules *rules;
    const char *client;
    char *sender;
    GPtrArray *recipients; /* those that were accepted; it ends in NULL */

    /* Of the first recipient, and of one that asks for something else; NULL for none. */
    const Bs2mimeRule *rule, *other;
    const Bs2mimeRule *reporting; /* the first recipient's rule that has a report; NULL for none */
    guint64 split_limit; /* the greatest of the accepted recipients' rules that split; 0 for none */
    gboolean has_given_up, would_split; /* the second in a dry run */
} Routing;

/* Takes the rules, and borrows the client. */
void routing_init(Routing *routing, Bs2mimeRules *rules, const char *client, const char *sender);
void routing_clear(Routing *routing);

/* Returns FALSE if the recipient is to be sent to separately. `refusals` counts those, and is NULL
 * for a client that cannot do it. */
gboolean routing_add_recipient(Routing *routing, const char *recipient, guint64 *refusals);

void routing_add_header(Routing *routing, GBytes *header);

gboolean rule_has(const Bs2mimeRule *rule, const char *key, const char *value);
