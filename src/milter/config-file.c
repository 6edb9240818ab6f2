#include "milter/config-file.h"

#include <string.h>

#include "milter/keyfile.h"
#include "milter/log.h"

typedef struct {
    const char *path;
    Rule *rule;
    gboolean has_action;
} Reader;

static gboolean refuse(GError **error, const char *problem, const char *value)
{
    g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_INVALID_VALUE, "\"%s\" %s", value,
                problem);
    return FALSE;
}

/* The list that a value belongs in. It takes the "!" off an exception. */
static GPtrArray *choose_list(Condition condition, const char **value)
{
    if (**value != '!')
        return condition.wanted;
    ++*value;
    return condition.excepted;
}

static gboolean add_pattern(Condition condition, const char *value, GError **error)
{
    GPtrArray *patterns = choose_list(condition, &value);

    if (!*value || *value == '!')
        return refuse(error, "needs an address pattern after it", "!");
    if (strcmp(value, "<>") != 0 && strpbrk(value, " \t,<>\""))
        return refuse(error, "is not an address pattern; separate several with \";\"", value);
    if (*value == '@' || (!strpbrk(value, "@*") && strchr(value, '.')))
        return refuse(error, "would match no address; write a domain as *@example.org", value);

    /* Addresses are compared without a final dot. */
    g_ptr_array_add(patterns,
                    g_ascii_strdown(value, (gssize)strlen(value) - g_str_has_suffix(value, ".")));
    return TRUE;
}

static gboolean add_client(Condition condition, const char *value, GError **error)
{
    GPtrArray *masks = choose_list(condition, &value);
    GInetAddressMask *mask = g_inet_address_mask_new_from_string(value, NULL);

    if (mask)
        g_ptr_array_add(masks, mask);
    return mask ||
           refuse(error, "is neither an IP address nor a network such as 192.0.2.0/24", value);
}

static gboolean set_action(Reader *reader, const char *value, GError **error)
{
    for (RuleAction action = RULE_DECODE; action <= RULE_PASS; action++) {
        if (g_ascii_strcasecmp(value, rule_action_names[action]) == 0) {
            reader->rule->action = action;
            return reader->has_action = TRUE;
        }
    }
    return refuse(error, "is not decode, encode or pass", value);
}

static gboolean set_split(Rule *rule, const char *value, GError **error)
{
    rule->splits = g_ascii_strcasecmp(value, "true") == 0;
    return rule->splits || g_ascii_strcasecmp(value, "false") == 0 ||
           refuse(error, "is not true or false", value);
}

/* A path is found from the configuration's directory. */
static char *anchor(const Reader *reader, const char *key, const char *value)
{
    const char *equals = strcmp(key, "table") == 0 ? strchr(value, '=') : NULL;
    const char *path = equals ? equals + 1 : strcmp(key, "backup-dir") == 0 ? value : NULL;
    g_autofree char *directory = g_path_get_dirname(reader->path);

    if (!path || g_path_is_absolute(path))
        return g_strdup(value);
    return g_strdup_printf("%.*s%s/%s", (int)(path - value), value, directory, path);
}

static gboolean set_option(Reader *reader, const char *key, const char *value, GError **error)
{
    g_autofree char *full = anchor(reader, key, value);

    if (bs2mime_option_get_flags(key) & BS2MIME_OPTION_IS_FOR_RUN)
        return refuse(error, "does not apply to a milter", key);
    return bs2mime_options_set(reader->rule->options, key, full, error);
}

static gboolean set(Reader *reader, const char *key, const char *value, GError **error)
{
    if (!*value)
        return refuse(error, "needs a value", key);
    if (strcmp(key, "sender") == 0)
        return add_pattern(reader->rule->senders, value, error);
    if (strcmp(key, "recipient") == 0)
        return add_pattern(reader->rule->recipients, value, error);
    if (strcmp(key, "client") == 0)
        return add_client(reader->rule->clients, value, error);
    if (strcmp(key, "split") == 0)
        return set_split(reader->rule, value, error);
    if (strcmp(key, "split-limit") == 0)
        return g_ascii_string_to_unsigned(value, 10, 1, G_MAXUINT32, &reader->rule->split_limit,
                                          NULL) ||
               refuse(error, "is not a number of recipients", value);
    return strcmp(key, "action") == 0 ? set_action(reader, value, error)
                                      : set_option(reader, key, value, error);
}

static gboolean read_line(Reader *reader, const KeyLine *line, GError **error)
{
    static const char *const conditions[] = {"sender", "recipient", "client", NULL};
    g_autoptr(GError) problem = NULL;
    guint count = g_strv_length(line->values);

    if (count > 1 && !g_strv_contains(conditions, line->name) &&
        !(bs2mime_option_get_flags(line->name) & BS2MIME_OPTION_IS_LIST))
        refuse(&problem, "takes one value", line->name);
    for (guint i = 0; i < MAX(count, 1) && !problem; i++)
        set(reader, line->name, count > 0 ? line->values[i] : "", &problem);
    return !problem || keyfile_fail(error, reader->path, line->number, "%s", problem->message);
}

static gboolean log_warnings(const Bs2mimeReport *report, gpointer place)
{
    for (const char *const *warning = bs2mime_report_get_warnings(report); *warning; warning++)
        log_line(LOG_WARNING, "%s: warning: %s", (char *)place, *warning);
    return TRUE;
}

/* Whether the options suit the action, the library says when it converts nothing with them. */
static gboolean try_rule(const Rule *rule, char *place, GError **error)
{
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_copy(rule->options);
    GMimeStream *nothing = g_mime_stream_mem_new();

    bs2mime_options_set_report_func(options, log_warnings, place, g_free);

    gboolean is_fine = bs2mime_convert_stream(rule_conversion(rule), nothing, NULL, options, error);
    g_object_unref(nothing);
    return is_fine;
}

static void warn_if_never_matched(const GPtrArray *rules, const Rule *rule, const char *path,
                                  guint line)
{
    const Rule *earlier = rules_find_shadow(rules, rule);
    const GPtrArray *recipients = rule->recipients.wanted;

    if (earlier)
        log_line(LOG_WARNING,
                 "%s:%u: warning: [%s] can never match, since earlier rules such as [%s] take all "
                 "its mail",
                 path, line, rule->name, earlier->name);
    else if (recipients->len == 1 && strcmp(recipients->pdata[0], "<>") == 0)
        log_line(LOG_WARNING, "%s:%u: warning: [%s] can never match, since only a sender can be <>",
                 path, line, rule->name);
}

/* The library itself names the settings that have no effect on encoding. */
static void warn_if_idle(const Rule *rule, const KeyLine *line, const char *path)
{
    gboolean is_for_encoding = bs2mime_option_get_help(line->name, BS2MIME_ACTION_ENCODE) &&
                               !bs2mime_option_get_help(line->name, BS2MIME_ACTION_DECODE);
    const char *need = rule->action == RULE_DECODE && is_for_encoding            ? "action = encode"
                       : !rule->splits && strcmp(line->name, "split-limit") == 0 ? "split = true"
                                                                                 : NULL;

    if (need)
        log_line(LOG_WARNING, "%s:%u: warning: %s has no effect without %s", path,
                 (guint)line->number, line->name, need);
}

/* What is amiss in a pattern that is valid, but in the syntax of some other program; else NULL. */
static const char *find_foreign_syntax(const char *key, const char *pattern)
{
    gboolean is_for_files = strcmp(key, "attachments") == 0;

    if (!is_for_files && strcmp(key, "sender") != 0 && strcmp(key, "recipient") != 0)
        return NULL;
    if (is_for_files && g_pattern_match_simple("*,*.*", pattern))
        return "a comma is part of the pattern; separate several with \";\"";
    if (is_for_files && *pattern == '!')
        return "\"!\" is part of the pattern; only conditions take exceptions";
    if (g_regex_match_simple("^!?(/|\\^|\\.\\*)|\\$$", pattern, 0, 0))
        return "a pattern is a glob, not a regular expression; write * for any text";
    return NULL;
}

static void warn_of_syntax(const KeyLine *line, const char *path)
{
    for (char **value = line->values; *value; value++) {
        const char *problem = find_foreign_syntax(line->name, *value);

        if (problem)
            log_line(LOG_WARNING, "%s:%u: warning: %s", path, (guint)line->number, problem);
    }
}

static gboolean read_rule(Rule *rule, const KeyLine *group, const KeyLine *end, const char *path,
                          GError **error)
{
    g_autoptr(GError) problem = NULL;
    Reader reader = {path, rule, FALSE};

    /* Tables come first, so that any key may name one. */
    for (int wants_table = 1; wants_table >= 0; wants_table--)
        for (const KeyLine *line = group + 1; line < end && line->values; line++)
            if ((strcmp(line->name, "table") == 0) == wants_table &&
                !read_line(&reader, line, error))
                return FALSE;
    if (!reader.has_action)
        return keyfile_fail(error, path, group->number,
                            "the rule needs an action: decode, encode or pass");
    if (!try_rule(rule, g_strdup_printf("%s:%u", path, (guint)group->number), &problem))
        return keyfile_fail(error, path, group->number, "%s", problem->message);

    for (const KeyLine *line = group + 1; line < end && line->values; line++) {
        warn_if_idle(rule, line, path);
        warn_of_syntax(line, path);
    }

    rule_settle(rule);
    return TRUE;
}

GPtrArray *config_file_load(const char *path, GError **error)
{
    g_autoptr(GArray) lines = keyfile_read(path, error);
    g_autoptr(GPtrArray) rules = lines ? rules_new() : NULL;

    for (guint i = 0; lines && i < lines->len; i++) {
        const KeyLine *line = &g_array_index(lines, KeyLine, i);

        if (line->values)
            continue;

        Rule *rule = rules_add(rules, line->name);
        if (!read_rule(rule, line, line + (lines->len - i), path, error))
            return NULL;
        warn_if_never_matched(rules, rule, path, (guint)line->number);
    }
    return g_steal_pointer(&rules);
}
