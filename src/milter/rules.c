#include "milter/rules.h"

#include <fnmatch.h>
#include <string.h>

const char *const rule_action_names[RULE_PASS + 1] = {"decode", "encode", "pass"};

static Rule *rule_new(const char *name)
{
    Rule *rule = g_new(Rule, 1);

    *rule = (Rule){g_strdup(name),
                   g_ptr_array_new_with_free_func(g_free),
                   g_ptr_array_new_with_free_func(g_free),
                   g_ptr_array_new_with_free_func(g_object_unref),
                   RULE_DECODE,
                   bs2mime_options_new(),
                   g_strdup(""),
                   FALSE,
                   FALSE,
                   SPLIT_LIMIT_DEFAULT};
    bs2mime_options_set(rule->options, "format", "message", NULL);
    bs2mime_options_set(rule->options, "wording", "rules", NULL);
    bs2mime_options_set(rule->options, "final-newline", "true", NULL);
    return rule;
}

static void rule_free(gpointer data)
{
    Rule *rule = data;

    g_free(rule->name);
    g_ptr_array_unref(rule->senders);
    g_ptr_array_unref(rule->recipients);
    g_ptr_array_unref(rule->clients);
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

static gboolean matches_address(const GPtrArray *patterns, const char *address)
{
    g_autofree char *plain = plain_address(address);

    for (guint i = 0; i < patterns->len; i++)
        if (fnmatch(patterns->pdata[i], plain, 0) == 0)
            return TRUE;
    return patterns->len == 0;
}

static gboolean matches_client(const GPtrArray *masks, GInetAddress *client)
{
    for (guint i = 0; client && i < masks->len; i++)
        if (g_inet_address_mask_matches(masks->pdata[i], client))
            return TRUE;
    return masks->len == 0;
}

const Rule *rules_match(const GPtrArray *rules, GInetAddress *client, const char *sender,
                        const char *recipient)
{
    for (guint i = 0;; i++) {
        const Rule *rule = rules->pdata[i];

        if (matches_client(rule->clients, client) && matches_address(rule->senders, sender) &&
            matches_address(rule->recipients, recipient))
            return rule;
    }
}

gboolean rules_agree(const Rule *a, const Rule *b)
{
    return a->action == b->action &&
           (a->action == RULE_PASS || strcmp(a->settings, b->settings) == 0);
}

static gboolean covers_pattern(gconstpointer wide, gconstpointer narrow)
{
    return strcmp(wide, narrow) == 0 ||
           (!strpbrk(wide, "?[\\") && !strpbrk(narrow, "[\\") && fnmatch(wide, narrow, 0) == 0);
}

static gboolean covers_network(gconstpointer wide, gconstpointer narrow)
{
    GInetAddressMask *outer = (GInetAddressMask *)wide, *inner = (GInetAddressMask *)narrow;

    return g_inet_address_mask_get_length(outer) <= g_inet_address_mask_get_length(inner) &&
           g_inet_address_mask_matches(outer, g_inet_address_mask_get_address(inner));
}

/* An empty list matches all, as "*" does. */
static gboolean covers(GPtrArray *wide, const GPtrArray *narrow, GEqualFunc covers_one)
{
    gboolean has_all =
        narrow->len > 0 || (covers_one == covers_pattern &&
                            g_ptr_array_find_with_equal_func(wide, "*", g_str_equal, NULL));

    for (guint i = 0; i < narrow->len; i++)
        has_all &= g_ptr_array_find_with_equal_func(wide, narrow->pdata[i], covers_one, NULL);
    return wide->len == 0 || has_all;
}

gboolean rules_shadow(const Rule *earlier, const Rule *later)
{
    return covers(earlier->senders, later->senders, covers_pattern) &&
           covers(earlier->recipients, later->recipients, covers_pattern) &&
           covers(earlier->clients, later->clients, covers_network);
}
