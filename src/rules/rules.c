#include "rules/rules.h"

#define WAYS_MAX 10000

Bs2mimeRules *rules_new(void)
{
    Bs2mimeRules rules = {
        {g_ptr_array_new_with_free_func((GDestroyNotify)bs2mime_rule_unref), NULL},
        {g_ptr_array_new_with_free_func((GDestroyNotify)bs2mime_rule_unref), NULL},
        rule_new("default", 0),
        .warnings = g_ptr_array_new_null_terminated(1, g_free, TRUE)};

    rules.otherwise->action = RULE_DECODE;
    return g_atomic_rc_box_dup(sizeof rules, &rules);
}

void rules_add(Bs2mimeRules *rules, Rule *rule)
{
    g_ptr_array_add(rule_is_for_parts(rule) ? rules->parts.list : rules->messages.list, rule);
    rules->kinds |= rule->kinds;
    rules->is_strict |= rule->options->on_error == ON_ERROR_FAIL;
}

void rules_finish(Bs2mimeRules *rules)
{
    rules->messages.index = rule_index_new(rules->messages.list);
    rules->parts.index = rule_index_new(rules->parts.list);
}

static void rules_clear(gpointer data)
{
    Bs2mimeRules *rules = data;

    g_clear_pointer(&rules->messages.index, rule_index_free);
    g_clear_pointer(&rules->parts.index, rule_index_free);
    g_ptr_array_unref(rules->messages.list);
    g_ptr_array_unref(rules->parts.list);
    bs2mime_rule_unref(rules->otherwise);
    g_ptr_array_unref(rules->warnings);
}

Bs2mimeRules *bs2mime_rules_ref(const Bs2mimeRules *rules)
{
    return g_atomic_rc_box_acquire((Bs2mimeRules *)rules);
}

void bs2mime_rules_unref(Bs2mimeRules *rules)
{
    if (rules)
        g_atomic_rc_box_release_full(rules, rules_clear);
}

G_DEFINE_BOXED_TYPE(Bs2mimeRules, bs2mime_rules, bs2mime_rules_ref, bs2mime_rules_unref)

const char *const *bs2mime_rules_get_warnings(const Bs2mimeRules *rules)
{
    return (const char *const *)rules->warnings->pdata;
}

void mail_facts_clear(MailFacts *facts)
{
    for (gsize i = 0; i < G_N_ELEMENTS(facts->texts); i++)
        g_clear_pointer(&facts->texts[i], g_free);
    g_clear_pointer(&facts->recipients, g_ptr_array_unref);
    g_clear_object(&facts->client);
}

void mail_facts_add(MailFacts *facts, ConditionKind kind, const char *text)
{
    if (!text)
        return;
    if (kind == ON_CLIENT) {
        facts->client = facts->client ? facts->client : g_inet_address_new_from_string(text);
    } else if (kind == ON_RECIPIENT) {
        if (!facts->recipients)
            facts->recipients = g_ptr_array_new_with_free_func(g_free);
        g_ptr_array_add(facts->recipients, condition_fold(kind, text));
    } else if (!facts->texts[kind]) {
        facts->texts[kind] = condition_fold(kind, text);
    }
}

static gboolean goes_with(const Rule *rule, RuleAction direction)
{
    return !rule_is_for_parts(rule) || rule->action >= RULE_PASS || rule->action == direction;
}

static gboolean holds(const Rule *rule, const Query *query)
{
    for (ConditionKind kind = 0; kind < CONDITION_KINDS; kind++)
        if ((rule->kinds >> kind & 1) &&
            !condition_holds(rule->conditions[kind], kind, query->values[kind]))
            return FALSE;
    return goes_with(rule, query->direction) && (query->has_header || !(rule->kinds & ON_HEADER));
}

static Match match(const Bs2mimeRules *rules, const RuleSet *set, const MailFacts *facts,
                   Query query)
{
    const GPtrArray *recipients = rules->kinds >> ON_RECIPIENT & 1 ? facts->recipients : NULL;
    const Rule *otherwise = set == &rules->messages ? rules->otherwise : NULL;
    Match found = {0};

    for (gsize kind = 0; kind < G_N_ELEMENTS(facts->texts); kind++)
        query.values[kind] = facts->texts[kind];
    query.values[ON_CLIENT] = facts->client;
    query.has_header = facts->has_header;
    for (guint i = 0; i < (recipients ? recipients->len : 1) && !found.is_disputed; i++) {
        query.values[ON_RECIPIENT] = recipients ? recipients->pdata[i] : NULL;

        const Rule *rule = rule_index_find(set->index, &query, holds);
        rule = rule ? rule : otherwise;
        if (i == 0)
            found.rule = rule;
        else if (rule && found.rule ? !bs2mime_rule_agrees(found.rule, rule) : rule != found.rule)
            found = (Match){found.rule, rule, TRUE};
    }
    return found;
}

Match rules_match_message(const Bs2mimeRules *rules, const MailFacts *facts)
{
    return match(rules, &rules->messages, facts, (Query){0});
}

Match rules_match_part(const Bs2mimeRules *rules, const MailFacts *facts, RuleAction direction,
                       const char *name, const char *type)
{
    g_autofree char *folded = condition_fold(ON_FILENAME, name);

    return match(rules, &rules->parts, facts,
                 (Query){{[ON_FILENAME] = folded, [ON_TYPE] = type}, .direction = direction});
}

static gboolean covers(const Rule *rule, const Query *way)
{
    for (ConditionKind kind = 0; kind < CONDITION_KINDS; kind++)
        if (!condition_covers(rule->conditions[kind], kind, way->values[kind]))
            return FALSE;
    return goes_with(rule, way->direction);
}

/* Each way to meet its conditions may be taken by another rule. */
const Rule *rules_find_shadow(const Bs2mimeRules *rules, const Rule *rule)
{
    const RuleSet *set = rule_is_for_parts(rule) ? &rules->parts : &rules->messages;
    const Rule *earlier = NULL;

    for (guint number = 0; number < WAYS_MAX; number++) {
        Query way = {.direction = rule->action};
        guint rest = number;

        for (ConditionKind kind = 0; kind < CONDITION_KINDS; kind++) {
            const GPtrArray *wanted = rule->conditions[kind].wanted;

            way.values[kind] = wanted ? wanted->pdata[rest % wanted->len] : NULL;
            rest /= wanted ? wanted->len : 1;
        }
        if (rest > 0)
            return earlier;
        earlier = rule_index_find(set->index, &way, covers);
        if (!earlier || earlier->line >= rule->line)
            break;
    }
    return NULL;
}
