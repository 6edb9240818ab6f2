#include "message/ruling/part-advice.h"

#include "io/error.h"
#include "io/window.h"
#include "message/ruling/ruling.h"

#define TRIALS_MAX 8 /* for one message; any other way is confined untried */

/* What a rule that is made for the part matches. */
static char *identify(const Header *header, const ContentFields *content)
{
    g_autofree char *name = header_file_name(header), *folded = condition_fold(ON_FILENAME, name);

    return folded && *folded ? g_strconcat("name ", folded, NULL)
                             : g_strconcat("type ", content->type, NULL);
}

/* NULL stands for any. */
static gboolean has_setting(const Hint *way, const char *name, const char *value)
{
    for (guint i = 0; i < way->count; i++)
        if ((!name || strcmp(way->settings[i].name, name) == 0) &&
            (!value || g_strcmp0(way->settings[i].value, value) == 0))
            return TRUE;
    return FALSE;
}

static gboolean asks_for(const Hint *own, const Hint *way)
{
    for (; own; own = own->next) {
        guint i = 0;

        while (i < own->count && has_setting(way, own->settings[i].name, own->settings[i].value))
            i++;
        if (i > 0 && i == own->count)
            return TRUE;
    }
    return FALSE;
}

/* A digest of what becomes of the part under these options of its message; NULL if it stays. */
static char *find_outcome(Part *other, const Bs2mimeOptions *options, Hint **own)
{
    g_auto(Ruling) ruling = {0};
    g_auto(Part) trial = {0};

    ruling_for_part(&ruling, &other->plan->job, options, other->header, other->content);
    if (ruling.passes || ruling.protection.reason)
        return NULL;

    Decision decision = part_retry(other, ruling.options ? ruling.options : options, &trial);
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    Tally tally = tally_for(checksum, FALSE);

    if (decision == DECISION_PACKED)
        return g_strdup(own ? "" : "what its members would become is not tried");
    if (own)
        *own = g_steal_pointer(&trial.hint);
    return (decision == DECISION_REPLACED &&
            span_copy(trial.new_body, &tally.sink, &other->error)) ||
                   (decision == DECISION_CONVERTED &&
                    body_write(&trial.pipeline, trial.body, &tally.sink, &other->error))
               ? g_strdup(g_checksum_get_string(checksum))
               : NULL;
}

static void try_on(Part *part, const Entity *entity, const Hint *way,
                   const Bs2mimeOptions *followed, GHashTable *harmed)
{
    g_auto(Header) header = {0};
    if (!entity_read_header(entity, &header, &part->error))
        return;

    g_auto(ContentFields) content = content_fields_read(entity, &header);
    g_autofree char *identity = identify(&header, &content);
    if (g_hash_table_contains(harmed, identity))
        return;

    g_auto(Part) other = {part->plan,
                          part->plan->job.options,
                          entity,
                          &header,
                          &content,
                          .decide = part->decide,
                          .pipeline = {.unquotes = part->pipeline.unquotes,
                                       .encoding = content.encoding,
                                       .repairs = TRUE},
                          .body = entity->body};
    g_autoptr(Bs2mimeHint) own = NULL;
    g_autofree char *before = find_outcome(&other, other.options, &own);
    g_autofree char *after = find_outcome(&other, followed, NULL);

    if (g_strcmp0(before, after) != 0 && !asks_for(own, way))
        g_hash_table_add(harmed, g_steal_pointer(&identity));
    part->error = other.error;
}

/* The identities of the parts that the way would change unasked; NULL if it was not tried. */
static GHashTable *find_harmed(Part *part, const Hint *way)
{
    Plan *plan = part->plan;
    g_autofree char *key = hint_word(way, WORDING_RULES, "");

    if (!plan->trials)
        plan->trials = g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
                                             (GDestroyNotify)g_hash_table_unref);

    GHashTable *harmed = g_hash_table_lookup(plan->trials, key);
    g_autoptr(Bs2mimeOptions) followed = harmed || g_hash_table_size(plan->trials) >= TRIALS_MAX
                                             ? NULL
                                             : hint_follow(way, plan->job.options);

    if (!followed)
        return harmed;
    harmed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (const Entity *entity = plan->root; entity && !part->error;
         entity = entity_following(entity))
        if (entity != part->entity && !entity->first_child)
            try_on(part, entity, way, followed, harmed);
    g_hash_table_insert(plan->trials, g_steal_pointer(&key), harmed);
    return harmed;
}

/* A rule can name only its own tables, and may stand in another directory. */
static void add_tables(GString *lines, const Part *part, const Hint *way)
{
    const Rule *rule = part->plan->job.report->rule;
    const GPtrArray *given[] = {rule ? rule->options->given : NULL, part->options->given};

    for (gsize i = 0; i < G_N_ELEMENTS(given); i++) {
        for (guint k = 0; given[i] && k < given[i]->len; k++) {
            g_auto(GStrv) words = g_strsplit(given[i]->pdata[k], "=", 3);

            if (strcmp(words[0], "table") == 0 && has_setting(way, NULL, words[1])) {
                g_autofree char *path = g_canonicalize_filename(words[2], NULL);
                g_string_append_printf(lines, "\ntable = %s=%s", words[1], path);
                return;
            }
        }
    }
}

/* Only the first part rule counts. So the new one has the old one's keys and other conditions, and
 * leaves the other direction alone. */
static void make_rule(const Part *part, Hint *way, const char *name)
{
    const Bs2mimeReport *report = part->plan->job.report;
    const Rule *old = part->is_bare ? report->rule : part->rule;
    g_autofree char *pattern = condition_quote(name ? name : part->content->type);
    g_autofree char *id =
        (!name || part->options->wording == WORDING_PART_RULES) && report->message_id
            ? condition_quote(report->message_id)
            : NULL;
    g_autoptr(GString) title = g_string_new(name ? name : part->content->type);
    g_autoptr(GString) target = g_string_new(NULL), keys = g_string_new(NULL);

    g_string_printf(target, name ? "filename = %s" : "type = %s\nfilename = !?*", pattern);
    if (id)
        g_string_append_printf(target, "\nmessage-id = %s", id);
    g_string_append_printf(target, "\naction = %s",
                           rule_action_names[ruling_direction(&part->plan->job)]);
    for (guint i = 0; old && rule_is_for_parts(old) && i < old->keys->len; i++) {
        const char *key = old->keys->pdata[i];

        if (!has_setting(way, key, NULL) && !(ON_PART >> condition_kind(key) & 1) &&
            !(id && condition_kind(key) == ON_MESSAGE_ID))
            g_string_append_printf(target, "\n%s", (char *)old->lines->pdata[i]);
    }
    if (!strstr(target->str, "\ntable"))
        add_tables(target, part, way);
    for (guint i = 0; i < way->count; i++) {
        g_string_append_printf(title, ", %s", way->settings[i].value);
        g_string_append_printf(keys, "%s = %s\n", way->settings[i].name, way->settings[i].value);
    }
    if (id)
        g_string_append_printf(title, ", %s", report->message_id);

    g_autofree char *heading = g_strdelimit(printable(title->str), "[]", '_');
    way->rule = g_strdup_printf("[%s]\n%s\n%s", heading, target->str, keys->str);
    g_string_replace(target, "\n", " and ", 0);
    way->target = g_string_free(g_steal_pointer(&target), FALSE);
}

/* Returns whether it is still advice. */
static gboolean confine(Part *part, Hint *way)
{
    const Plan *plan = part->plan;
    gboolean must = way->is_for_part || part->rule ||
                    (plan->job.is_unpacked && part->entity->parent->parent) ||
                    part->options->wording == WORDING_PART_RULES;
    g_autofree char *name = !part->is_bare           ? header_file_name(part->header)
                            : plan->job.report->file ? g_path_get_basename(plan->job.report->file)
                                                     : NULL;

    /* A message's rule holds for much other mail too. */
    must |= name && part->options->rules && part->options->wording == WORDING_RULES &&
            (has_setting(way, "records", NULL) || has_setting(way, "print-control", NULL) ||
             has_setting(way, "key-length", NULL));
    if (part->is_bare) {
        if (must && name && plan->job.action == BS2MIME_ACTION_TEXT)
            make_rule(part, way, name);
        return way->rule || !way->is_for_part;
    }

    /* In a program's own tree, only one body can be open at a time. */
    if (part->entity->parent && !plan->bodies->find) {
        GHashTable *harmed = find_harmed(part, way);
        g_autofree char *identity = identify(part->header, part->content);

        if (harmed && g_hash_table_contains(harmed, identity))
            return FALSE;
        must |= !harmed || g_hash_table_size(harmed) > 0;
    }
    if (must)
        make_rule(part, way, name && *name ? name : NULL);
    return TRUE;
}

Hint *part_advice_confine(Part *part, Hint *hint)
{
    Hint *advice = NULL;

    while (hint) {
        g_autoptr(Bs2mimeHint) way = hint;

        hint = g_steal_pointer(&way->next);
        if (way->is_untried || report_is_full(part->plan->job.report) || confine(part, way))
            advice = hint_or(advice, g_steal_pointer(&way));
    }
    return advice;
}
