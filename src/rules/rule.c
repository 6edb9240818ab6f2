#include "rules/rule.h"

#include <stdlib.h>
#include <string.h>

/* Postfix counts each refusal as an error. By default it slows down at 10, and hangs up at 20. */
#define SPLIT_LIMIT_DEFAULT 9

const char *const rule_action_names[RULE_EITHER_WAY] = {"decode", "encode", "pass"};

Rule *rule_new(const char *name, guint line)
{
    Rule rule = {g_strdup(name),
                 line,
                 .action = RULE_EITHER_WAY,
                 .options = bs2mime_options_new(),
                 .keys = g_ptr_array_new_with_free_func(g_free),
                 .lines = g_ptr_array_new_with_free_func(g_free),
                 .split_limit = SPLIT_LIMIT_DEFAULT};

    rule.options->wording = WORDING_RULES;
    return g_atomic_rc_box_dup(sizeof rule, &rule);
}

static void rule_clear(gpointer data)
{
    Rule *rule = data;

    g_free(rule->name);
    for (ConditionKind kind = 0; kind < CONDITION_KINDS; kind++)
        condition_clear(&rule->conditions[kind]);
    bs2mime_options_free(rule->options);
    g_ptr_array_unref(rule->keys);
    g_ptr_array_unref(rule->lines);
    g_free(rule->report);
}

Rule *bs2mime_rule_ref(const Rule *rule)
{
    return g_atomic_rc_box_acquire((Rule *)rule);
}

void bs2mime_rule_unref(Rule *rule)
{
    if (rule)
        g_atomic_rc_box_release_full(rule, rule_clear);
}

G_DEFINE_BOXED_TYPE(Bs2mimeRule, bs2mime_rule, bs2mime_rule_ref, bs2mime_rule_unref)

const char *bs2mime_rule_get_name(const Rule *rule)
{
    return rule->name;
}

char *bs2mime_rule_get(const Rule *rule, const char *key)
{
    g_return_val_if_fail(rule != NULL && key != NULL, NULL);

    if (strcmp(key, "action") == 0)
        return rule->action == RULE_EITHER_WAY ? NULL : g_strdup(rule_action_names[rule->action]);
    if (strcmp(key, "split") == 0 || strcmp(key, "dry-run") == 0)
        return g_strdup((*key == 's' ? rule->splits : rule->is_dry_run) ? "true" : "false");
    if (strcmp(key, "split-limit") == 0)
        return g_strdup_printf("%" G_GUINT64_FORMAT, rule->split_limit);
    return strcmp(key, "report") == 0 ? g_strdup(rule->report)
                                      : bs2mime_options_get(rule->options, key);
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static GStrv sorted_settings(const Rule *rule)
{
    GStrv settings = bs2mime_options_get_all(rule->options);

    qsort(settings, g_strv_length(settings), sizeof *settings, compare_texts);
    return settings;
}

gboolean bs2mime_rule_agrees(const Rule *rule, const Rule *other)
{
    g_return_val_if_fail(rule != NULL && other != NULL, FALSE);

    if (rule == other || rule->action != other->action || rule->action == RULE_PASS)
        return rule->action == other->action;

    g_auto(GStrv) own = sorted_settings(rule), others = sorted_settings(other);
    return rule->is_dry_run == other->is_dry_run &&
           g_strv_equal((const char *const *)own, (const char *const *)others);
}
