#include "rules/doubts.h"

#include <string.h>

#include "io/error.h"
#include "options/check.h"

G_GNUC_PRINTF(4, 5)
static void warn(Bs2mimeRules *rules, const char *path, guint line, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *problem = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *text = g_strdup_printf("%s:%u: warning: %s", path, line, problem);
    g_ptr_array_add(rules->warnings, printable(text));
}

/* What keeps a key from having an effect; NULL for nothing. */
static const char *find_hindrance(const Rule *rule, const char *key)
{
    if (rule->action == RULE_DECODE && !bs2mime_option_get_help(key, BS2MIME_ACTION_DECODE) &&
        bs2mime_option_get_help(key, BS2MIME_ACTION_ENCODE))
        return "without action = encode";
    if (!rule->splits && strcmp(key, "split-limit") == 0)
        return "without split = true";
    if (rule->splits && (rule->kinds & ON_HEADER) && strcmp(key, "split") == 0)
        return "beside subject or message-id, since recipients come before the header";
    if (rule_is_for_parts(rule) && rule->action == RULE_PASS &&
        condition_kind(key) == CONDITION_KINDS && strcmp(key, "action") != 0)
        return "on a part that is passed";
    return NULL;
}

/* What is amiss in a pattern that is valid, but in the syntax of some other program; else NULL. */
static const char *find_foreign_syntax(const char *key, const char *pattern)
{
    gboolean is_condition = condition_kind(key) < ON_CLIENT;
    gboolean is_for_files = strcmp(key, "attachments") == 0 || (ON_PART >> condition_kind(key) & 1);
    const char *start = pattern + (*pattern == '!');

    if (!is_for_files && !is_condition)
        return NULL;
    if (is_for_files && strchr(pattern, ',') && strpbrk(strchr(pattern, ','), "./"))
        return "a comma is part of the pattern; separate several with \";\"";
    if (!is_condition && *pattern == '!')
        return "\"!\" is part of the pattern; only conditions take exceptions";
    if (*start == '/' || *start == '^' || g_str_has_prefix(start, ".*") ||
        g_str_has_suffix(start, "$"))
        return "a pattern is a glob, not a regular expression; write * for any text";
    if (condition_kind(key) == ON_TYPE && g_str_has_prefix(pattern, "multipart/"))
        return "a part rule is for the parts of a multipart, and never for the whole";
    if (condition_kind(key) == ON_SUBJECT && *start == '[' && strpbrk(start, "*?") &&
        strcspn(start, "]") > strlen("[["))
        return "[...] matches one character; write [[] for an opening bracket";
    return NULL;
}

void doubts_add_for_rule(Bs2mimeRules *rules, const Rule *rule, const KeyLine *first,
                         const KeyLine *end, const char *path)
{
    g_auto(GStrv) doubts = rule->action == RULE_ENCODE && !rule_is_for_parts(rule)
                               ? options_find_doubts(rule->options, BS2MIME_ACTION_ENCODE)
                               : NULL;

    for (char **doubt = doubts; doubt && *doubt; doubt++)
        warn(rules, path, rule->line, "%s", *doubt);
    for (const KeyLine *line = first; line < end; line++) {
        const char *hindrance = find_hindrance(rule, line->name);

        if (hindrance)
            warn(rules, path, line->number, "%s has no effect %s", line->name, hindrance);
        for (char **value = line->values; *value; value++) {
            const char *problem = find_foreign_syntax(line->name, *value);

            if (problem)
                warn(rules, path, line->number, "%s", problem);
        }
    }
}

static void warn_if_never_matched(Bs2mimeRules *rules, const Rule *rule, const char *path)
{
    const Rule *earlier = rules_find_shadow(rules, rule);
    const GPtrArray *recipients = rule->conditions[ON_RECIPIENT].wanted;

    if (earlier)
        warn(rules, path, rule->line,
             "[%s] can never match, since earlier rules such as [%s] take all its %s", rule->name,
             earlier->name, rule_is_for_parts(rule) ? "parts" : "mail");
    else if (recipients && recipients->len == 1 && strcmp(recipients->pdata[0], "<>") == 0)
        warn(rules, path, rule->line, "[%s] can never match, since only a sender can be <>",
             rule->name);
}

void doubts_add_for_file(Bs2mimeRules *rules, const char *path)
{
    const Rule *dry = NULL;
    gboolean takes_all = FALSE;

    for (guint i = 0; i < rules->parts.list->len; i++)
        warn_if_never_matched(rules, rules->parts.list->pdata[i], path);
    for (guint i = 0; i < rules->messages.list->len; i++) {
        const Rule *rule = rules->messages.list->pdata[i];

        warn_if_never_matched(rules, rule, path);
        dry = rule->is_dry_run ? rule : dry;
        takes_all |= rule->kinds == 0;
    }
    if (dry && !takes_all)
        warn(rules, path, dry->line,
             "[%s] is a dry run, but mail that matches no rule is really decoded; end with a rule "
             "that has no condition",
             dry->name);
}
