#include "milter/rules.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

const char *const rule_action_names[RULE_PASS + 1] = {"decode", "encode", "pass"};

static Condition condition_new(GDestroyNotify free_value)
{
    return (Condition){g_ptr_array_new_with_free_func(free_value),
                       g_ptr_array_new_with_free_func(free_value)};
}

static void condition_free(Condition condition)
{
    g_ptr_array_unref(condition.wanted);
    g_ptr_array_unref(condition.excepted);
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void rule_settle(Rule *rule)
{
    g_auto(GStrv) settings = bs2mime_options_get_all(rule->options);
    g_autofree char *on_error = bs2mime_options_get(rule->options, "on-error");

    qsort(settings, g_strv_length(settings), sizeof *settings, compare_texts);
    g_free(rule->settings);
    rule->settings = g_strjoinv("\n", settings);
    rule->rejects_bad_data = strcmp(on_error, "fail") == 0;
}

static Rule *rule_new(const char *name)
{
    Rule *rule = g_new(Rule, 1);

    *rule = (Rule){g_strdup(name),
                   condition_new(g_free),
                   condition_new(g_free),
                   condition_new(g_object_unref),
                   RULE_DECODE,
                   bs2mime_options_new(),
                   NULL,
                   FALSE,
                   FALSE,
                   SPLIT_LIMIT_DEFAULT};
    bs2mime_options_set(rule->options, "format", "message", NULL);
    bs2mime_options_set(rule->options, "wording", "rules", NULL);
    bs2mime_options_set(rule->options, "final-newline", "true", NULL);
    bs2mime_options_set(rule->options, "edits", "true", NULL);
    rule_settle(rule);
    return rule;
}

static void rule_free(gpointer data)
{
    Rule *rule = data;

    g_free(rule->name);
    condition_free(rule->senders);
    condition_free(rule->recipients);
    condition_free(rule->clients);
    bs2mime_options_free(rule->options);
    g_free(rule->settings);
    g_free(rule);
}

GPtrArray *rules_new(void)
{
    GPtrArray *rules = g_ptr_array_new_with_free_func(rule_free);

    g_ptr_array_add(rules, rule_new("default"));
    return rules;
}

Rule *rules_add(GPtrArray *rules, const char *name)
{
    Rule *rule = rule_new(name);

    g_ptr_array_insert(rules, (int)rules->len - 1, rule);
    return rule;
}

/* In lower case, without brackets, a source route or a final dot; the null sender is "<>". */
static char *plain_address(const char *address)
{
    address += *address == '<';
    if (*address == '@' && strchr(address, ':'))
        address = strchr(address, ':') + 1;

    gsize length = strlen(address);
    length -= length > 0 && address[length - 1] == '>';
    length -= length > 0 && address[length - 1] == '.';
    return length > 0 ? g_ascii_strdown(address, (gssize)length) : g_strdup("<>");
}

static gboolean matches_address(gconstpointer pattern, gconstpointer address)
{
    return fnmatch(pattern, address, 0) == 0;
}

static gboolean matches_client(gconstpointer mask, gconstpointer client)
{
    return client && g_inet_address_mask_matches((GInetAddressMask *)mask, (GInetAddress *)client);
}

static gboolean holds(Condition condition, gconstpointer value, GEqualFunc matches)
{
    return (condition.wanted->len == 0 ||
            g_ptr_array_find_with_equal_func(condition.wanted, value, matches, NULL)) &&
           !g_ptr_array_find_with_equal_func(condition.excepted, value, matches, NULL);
}

const Rule *rules_match(const GPtrArray *rules, GInetAddress *client, const char *sender,
                        const char *recipient)
{
    g_autofree char *from = plain_address(sender);
    g_autofree char *to = plain_address(recipient);

    for (guint i = 0;; i++) {
        const Rule *rule = rules->pdata[i];

        if (holds(rule->clients, client, matches_client) &&
            holds(rule->senders, from, matches_address) &&
            holds(rule->recipients, to, matches_address))
            return rule;
    }
}

gboolean rules_agree(const Rule *a, const Rule *b)
{
    return a->action == b->action &&
           (a->action == RULE_PASS || strcmp(a->settings, b->settings) == 0);
}

/* In these, NULL stands for a condition that is not there, and so matches all. */

static gboolean covers_pattern(gconstpointer wide, gconstpointer narrow)
{
    const char *pattern = narrow ? narrow : "*";

    return strcmp(wide, pattern) == 0 ||
           (!strpbrk(pattern, "[\\") && (!strpbrk(pattern, "*?") || !strpbrk(wide, "?[\\")) &&
            fnmatch(wide, pattern, 0) == 0);
}

static gboolean covers_network(gconstpointer wide, gconstpointer narrow)
{
    GInetAddressMask *outer = (GInetAddressMask *)wide, *inner = (GInetAddressMask *)narrow;

    return inner &&
           g_inet_address_mask_get_length(outer) <= g_inet_address_mask_get_length(inner) &&
           g_inet_address_mask_matches(outer, g_inet_address_mask_get_address(inner));
}

/* A condition with exceptions may leave some mail to later rules. */
static gboolean covers(Condition wide, Condition narrow, guint index, GEqualFunc covers_one)
{
    gconstpointer value = narrow.wanted->len > 0 ? narrow.wanted->pdata[index] : NULL;

    return wide.excepted->len == 0 && holds(wide, value, covers_one);
}

const Rule *rules_find_shadow(const GPtrArray *rules, const Rule *rule)
{
    guint senders = MAX(rule->senders.wanted->len, 1);
    guint recipients = MAX(rule->recipients.wanted->len, 1);
    guint64 ways = (guint64)senders * recipients * MAX(rule->clients.wanted->len, 1);
    Rule **earlier = NULL;

    /* Each way to meet its conditions may be taken by another rule. */
    for (guint64 way = 0; way < ways; way++) {
        for (earlier = (Rule **)rules->pdata; *earlier != rule; earlier++)
            if (covers((*earlier)->senders, rule->senders, (guint)(way % senders),
                       covers_pattern) &&
                covers((*earlier)->recipients, rule->recipients,
                       (guint)(way / senders % recipients), covers_pattern) &&
                covers((*earlier)->clients, rule->clients, (guint)(way / senders / recipients),
                       covers_network))
                break;
        if (*earlier == rule)
            return NULL;
    }
    return earlier ? *earlier : NULL;
}
