/* bs2mime_rules_load(): one group for each rule, in order. */
#include <string.h>

#include "io/error.h"
#include "options/check.h"
#include "rules/doubts.h"

typedef struct {
    const char *path;
    Rule *rule;
} Reader;

static gboolean refuse(GError **error, const char *problem, const char *value)
{
    return fail(error, BS2MIME_ERROR_RULES, "\"%s\" %s", value, problem);
}

static gboolean set_action(Rule *rule, const char *value, GError **error)
{
    for (rule->action = RULE_DECODE; rule->action <= RULE_PASS; rule->action++)
        if (g_ascii_strcasecmp(value, rule_action_names[rule->action]) == 0)
            return TRUE;
    return refuse(error, "is not decode, encode or pass", value);
}

static gboolean set_switch(gboolean *is_on, const char *value, GError **error)
{
    *is_on = g_ascii_strcasecmp(value, "true") == 0;
    return *is_on || g_ascii_strcasecmp(value, "false") == 0 ||
           refuse(error, "is not true or false", value);
}

/* A path is found from the file's directory. */
static char *anchor(const Reader *reader, const char *key, const char *value)
{
    const char *equals = strcmp(key, "table") == 0 ? strchr(value, '=') : NULL;
    const char *path = equals                                                         ? equals + 1
                       : strcmp(key, "backup-dir") == 0 || strcmp(key, "report") == 0 ? value
                                                                                      : NULL;

    if (!path || g_path_is_absolute(path))
        return g_strdup(value);

    g_autofree char *directory = g_path_get_dirname(reader->path);
    return g_strdup_printf("%.*s%s/%s", (int)(path - value), value, directory, path);
}

static gboolean is_for_milter(const char *key)
{
    return g_strv_contains((const char *[]){"split", "split-limit", "dry-run", "report", NULL},
                           key);
}

static gboolean set_for_milter(Reader *reader, const char *key, const char *value, GError **error)
{
    Rule *rule = reader->rule;

    if (strcmp(key, "report") == 0)
        return (rule->report = anchor(reader, key, value)) != NULL;
    if (strcmp(key, "split-limit") == 0)
        return g_ascii_string_to_unsigned(value, 10, 1, G_MAXUINT32, &rule->split_limit, NULL) ||
               refuse(error, "is not a number of recipients", value);
    return set_switch(strcmp(key, "split") == 0 ? &rule->splits : &rule->is_dry_run, value, error);
}

static gboolean set(Reader *reader, const char *key, const char *value, GError **error)
{
    Rule *rule = reader->rule;
    ConditionKind kind = condition_kind(key);

    if (!*value)
        return refuse(error, "needs a value", key);
    if (kind < CONDITION_KINDS) {
        const char *problem = condition_add(&rule->conditions[kind], kind, &value);
        return !problem || refuse(error, problem, value);
    }
    if (strcmp(key, "action") == 0)
        return set_action(rule, value, error);

    Bs2mimeOptionFlags flags = bs2mime_option_get_flags(key);
    if (flags & BS2MIME_OPTION_IS_FOR_RUN)
        return refuse(error, "does not apply to a rule", key);
    if (rule_is_for_parts(rule) && (is_for_milter(key) || (flags & BS2MIME_OPTION_IS_FOR_MESSAGE)))
        return refuse(
            error, "is for a whole message, and a rule with filename or type is for a part", key);
    if (is_for_milter(key))
        return set_for_milter(reader, key, value, error);

    g_autofree char *full = anchor(reader, key, value);
    return bs2mime_options_set(rule->options, key, full, error);
}

static gboolean read_line(Reader *reader, const KeyLine *line, GError **error)
{
    g_autoptr(GError) problem = NULL;
    guint count = g_strv_length(line->values);
    gboolean is_condition = condition_kind(line->name) < CONDITION_KINDS;

    if (count > 1 && !is_condition &&
        !(bs2mime_option_get_flags(line->name) & BS2MIME_OPTION_IS_LIST))
        refuse(&problem, "takes one value", line->name);
    for (guint i = 0; i < MAX(count, 1) && !problem; i++)
        set(reader, line->name, count > 0 ? line->values[i] : "", &problem);
    if (strcmp(line->name, "action") != 0) {
        g_ptr_array_add(reader->rule->keys, g_strdup(line->name));
        g_ptr_array_add(reader->rule->lines, g_strdup(line->text));
    }
    return !problem || keyfile_fail(error, reader->path, line->number, "%s", problem->message);
}

/* A part rule that has no action must suit one of the two. */
static gboolean check_options(const Rule *rule, GError **error)
{
    return (rule->action == RULE_EITHER_WAY &&
            options_check(rule->options, BS2MIME_ACTION_ENCODE, NULL)) ||
           options_check(
               rule->options,
               rule->action == RULE_ENCODE ? BS2MIME_ACTION_ENCODE : BS2MIME_ACTION_DECODE, error);
}

static gboolean read_rule(Rule *rule, const KeyLine *first, const KeyLine *end, const char *path,
                          GError **error)
{
    g_autoptr(GError) problem = NULL;
    Reader reader = {path, rule};

    for (const KeyLine *line = first; line < end; line++)
        rule->kinds |=
            condition_kind(line->name) < CONDITION_KINDS ? 1U << condition_kind(line->name) : 0;

    /* Tables come first, so that any key may name one. */
    for (int wants_table = 1; wants_table >= 0; wants_table--)
        for (const KeyLine *line = first; line < end; line++)
            if ((strcmp(line->name, "table") == 0) == wants_table &&
                !read_line(&reader, line, error))
                return FALSE;
    if (rule->action == RULE_EITHER_WAY && !rule_is_for_parts(rule))
        return keyfile_fail(error, path, rule->line,
                            "the rule needs an action: decode, encode or pass");
    return check_options(rule, &problem) ||
           keyfile_fail(error, path, rule->line, "%s", problem->message);
}

Bs2mimeRules *bs2mime_rules_load(const char *path, GError **error)
{
    g_autoptr(GArray) lines = path ? keyfile_read(path, error) : NULL;
    g_autoptr(Bs2mimeRules) rules = rules_new();

    if (path && !lines)
        return NULL;
    for (guint i = 0, end; lines && i < lines->len; i = end) {
        const KeyLine *group = &g_array_index(lines, KeyLine, i);
        g_autoptr(Bs2mimeRule) rule = rule_new(group->name, group->number);

        for (end = i + 1; end < lines->len && g_array_index(lines, KeyLine, end).values;)
            end++;
        if (!read_rule(rule, group + 1, group + (end - i), path, error))
            return NULL;
        doubts_add_for_rule(rules, rule, group + 1, group + (end - i), path);
        rules_add(rules, g_steal_pointer(&rule));
    }
    rules_finish(rules);
    doubts_add_for_file(rules, path);
    return g_steal_pointer(&rules);
}
