#include "milter/routing.h"

void routing_init(Routing *routing, Bs2mimeRules *rules, const char *client, const char *sender)
{
    *routing = (Routing){rules, client, g_strdup(sender),
                         .recipients = g_ptr_array_new_null_terminated(1, g_free, TRUE)};
}

void routing_clear(Routing *routing)
{
    bs2mime_rules_unref(routing->rules);
    g_free(routing->sender);
    g_ptr_array_unref(routing->recipients);
    *routing = (Routing){0};
}

gboolean rule_has(const Bs2mimeRule *rule, const char *key, const char *value)
{
    g_autofree char *own = bs2mime_rule_get(rule, key);

    return own && (!value || g_str_equal(own, value));
}

gboolean routing_add_recipient(Routing *routing, const char *recipient, guint64 *refusals)
{
    const Bs2mimeRule *rule = bs2mime_rules_match(routing->rules, routing->client, routing->sender,
                                                  (const char *[]){recipient, NULL}, NULL, NULL);
    gboolean splits = rule_has(rule, "split", "true"), is_dry = rule_has(rule, "dry-run", "true");
    g_autofree char *own_limit = splits && !is_dry ? bs2mime_rule_get(rule, "split-limit") : NULL;
    guint64 limit = own_limit ? g_ascii_strtoull(own_limit, NULL, 10) : 0;

    routing->rule = routing->rule ? routing->rule : rule;
    routing->would_split |= splits && is_dry && refusals;
    limit = MAX(routing->split_limit, limit);

    gboolean agrees = bs2mime_rule_agrees(routing->rule, rule);
    gboolean must_split = limit > 0 && refusals && (!agrees || routing->other);

    if (must_split && *refusals < limit) {
        ++*refusals;
        return FALSE;
    }
    routing->has_given_up |= must_split;
    routing->split_limit = limit;
    routing->other = agrees ? routing->other : rule;
    if (!routing->reporting && rule_has(rule, "report", NULL))
        routing->reporting = rule;
    g_ptr_array_add(routing->recipients, g_strdup(recipient));
    return TRUE;
}

void routing_add_header(Routing *routing, GBytes *header)
{
    const Bs2mimeRule *before = routing->rule;

    routing->rule = bs2mime_rules_match(routing->rules, routing->client, routing->sender,
                                        (const char *const *)routing->recipients->pdata, header,
                                        &routing->other);
    if (routing->rule != before)
        routing->reporting = rule_has(routing->rule, "report", NULL) ? routing->rule : NULL;
    if (!routing->reporting && routing->other && rule_has(routing->other, "report", NULL))
        routing->reporting = routing->other;
}
