#include "message/ruling/ruling.h"

#include "message/ruling/mail-facts.h"
#include "options/check.h"
#include "options/settings.h"

void ruling_clear(Ruling *ruling)
{
    g_clear_pointer(&ruling->tables, g_ptr_array_unref);
    g_free((char *)ruling->protection.reason);
    mail_facts_clear(&ruling->facts);
}

G_GNUC_PRINTF(2, 3) static void forbid(Ruling *ruling, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (!ruling->protection.reason)
        ruling->protection =
            (Protection){CAUSE_RULE, .reason = g_strdup_vprintf(format, arguments)};
    va_end(arguments);
}

static gpointer share(gconstpointer table, gpointer data G_GNUC_UNUSED)
{
    return g_atomic_rc_box_acquire((gpointer)table);
}

static void lay(Ruling *ruling, const Rule *rule, const Bs2mimeOptions *below, Bs2mimeAction action)
{
    Bs2mimeOptions options = *below;
    g_autoptr(GError) problem = NULL;

    settings_lay(&options, rule->options, action);

    /* The rule would overrule what a hint adds to the command line. */
    options.wording = MAX(options.wording, WORDING_RULES);
    if (!options_check(&options, action, &problem)) {
        forbid(ruling, "under the rule [%s], %s", rule->name, problem->message);
        return;
    }
    if (below->tables && rule->options->tables) {
        options.tables = g_ptr_array_copy(below->tables, share, NULL);
        g_ptr_array_extend(options.tables, rule->options->tables, share, NULL);
        g_clear_pointer(&ruling->tables, g_ptr_array_unref);
        ruling->tables = options.tables;
    }
    ruling->laid = options;
    ruling->options = &ruling->laid;
}

/* Returns whether the match has keys to lay. A survey counts what a rule passes. */
static gboolean take(Ruling *ruling, Match match, const Job *job)
{
    ruling->rule = match.rule;
    if (match.is_disputed)
        forbid(ruling, "the rules for its recipients differ: [%s] and [%s]",
               match.rule ? match.rule->name : "none", match.other ? match.other->name : "none");
    else if (match.rule && match.rule->action == RULE_PASS && job_inspects(job))
        forbid(ruling, "the rule [%s] passes it", match.rule->name);
    else if (match.rule && match.rule->action == RULE_PASS)
        ruling->passes = TRUE;
    else
        return match.rule && match.rule != job->options->rules->otherwise;
    return FALSE;
}

static void change_job(const Ruling *ruling, Job *job)
{
    job->options = ruling->options ? ruling->options : job->options;
    job->protection = ruling->protection.reason ? &ruling->protection : job->protection;
    job->report->wording = job->options->wording;
    job->report->is_strict = job->options->on_error == ON_ERROR_FAIL;
}

static void name_in_report(Bs2mimeReport *report, const Rule *rule)
{
    bs2mime_rule_unref(report->rule);
    report->rule = bs2mime_rule_ref(rule);
}

RuleAction ruling_direction(const Job *job)
{
    const CharsetChoice *to = &job->options->to;

    return job->action == BS2MIME_ACTION_ENCODE ||
                   (job->action == BS2MIME_ACTION_TEXT && (to->charset || *to->foreign))
               ? RULE_ENCODE
               : RULE_DECODE;
}

gboolean ruling_for_message(Ruling *ruling, Job *job, Span message, GError **error)
{
    const Bs2mimeRules *rules = job->options->rules;

    if (!rules)
        return TRUE;
    if (!mail_facts_gather(&ruling->facts, job->options, message, error))
        return FALSE;
    if (take(ruling, rules_match_message(rules, &ruling->facts), job)) {
        job->is_preview =
            job->action == BS2MIME_ACTION_INSPECT && ruling->rule->action == RULE_ENCODE;
        job->action = job->is_preview ? BS2MIME_ACTION_ENCODE : job->action;
        if (ruling->rule->action == ruling_direction(job))
            lay(ruling, ruling->rule, job->options, job->action);
        else
            forbid(ruling, "its rule [%s] says %s", ruling->rule->name,
                   rule_action_names[ruling->rule->action]);
    }
    name_in_report(job->report, ruling->rule);
    job->given = job->options;
    job->facts = rules->parts.list->len > 0 ? &ruling->facts : NULL;
    change_job(ruling, job);
    return TRUE;
}

/* A file goes neither from nor to anyone, so a rule for the other direction says nothing of it. */
void ruling_for_file(Ruling *ruling, Job *job)
{
    const Bs2mimeRules *rules = job->options->rules;
    if (!rules)
        return;

    RuleAction direction = ruling_direction(job);
    g_autofree char *name = job->report->file ? g_path_get_basename(job->report->file) : NULL;

    mail_facts_gather(&ruling->facts, job->options, (Span){0}, NULL);
    if (take(ruling, rules_match_message(rules, &ruling->facts), job) &&
        ruling->rule->action == direction)
        lay(ruling, ruling->rule, job->options, BS2MIME_ACTION_TEXT);
    name_in_report(job->report, ruling->rule);
    if (take(ruling, rules_match_part(rules, &ruling->facts, direction, name, NULL), job))
        lay(ruling, ruling->rule, ruling->options ? ruling->options : job->options,
            BS2MIME_ACTION_TEXT);
    if (ruling->rule)
        name_in_report(job->report, ruling->rule);
    change_job(ruling, job);
}

void ruling_for_part(Ruling *ruling, const Job *job, const Bs2mimeOptions *options,
                     const Header *header, const ContentFields *content)
{
    if (!job->facts)
        return;

    g_autofree char *name = header_file_name(header);
    if (take(ruling,
             rules_match_part(options->rules, job->facts, ruling_direction(job), name,
                              content->type),
             job))
        lay(ruling, ruling->rule, options, job->action);
}

gboolean ruling_may_refuse(const Bs2mimeOptions *options)
{
    return options->on_error == ON_ERROR_FAIL || (options->rules && options->rules->is_strict);
}

GPtrArray *ruling_list_backup_dirs(const Bs2mimeOptions *options)
{
    const GPtrArray *rules = options->rules ? options->rules->messages.list : NULL;
    GPtrArray *directories = g_ptr_array_new();

    for (guint i = 0; i <= (rules ? rules->len : 0); i++) {
        char *directory = (i == 0 ? options : ((Rule *)rules->pdata[i - 1])->options)->backup_dir;

        if (directory &&
            !g_ptr_array_find_with_equal_func(directories, directory, g_str_equal, NULL))
            g_ptr_array_add(directories, directory);
    }
    return directories;
}
