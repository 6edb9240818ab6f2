#include "message/plan.h"

#include "message/fields.h"
#include "message/params.h"
#include "message/recount.h"
#include "message/verdict.h"

static const Shield in_signed = {CAUSE_SIGNED, "it is inside multipart/signed", NULL};
static const Shield in_encrypted = {CAUSE_SIGNED, "it is inside multipart/encrypted", NULL};
static const Shield under_dkim = {CAUSE_DKIM, "the message is signed with DKIM or ARC", NULL};
static const Shield in_partial = {CAUSE_ENCLOSED, "it belongs to a message/partial", NULL};
static const Shield in_truncated = {CAUSE_TRUNCATED,
                                    "the multipart is truncated: its final boundary is missing",
                                    "--on-error=replace"};

/* What the rest of the walk needs to know of a header. */
typedef struct {
    const Shield *shield; /* for what lies within */
    gboolean has_dkim, has_counts;
} Summary;

void plan_refuse(Job *job, Limit limit)
{
    const Bs2mimeOptions *options = job->options;
    const struct {
        const char *name, *unit, *option;
        guint64 value;
    } limits[] = {
        [LIMIT_DEPTH] = {"nesting", "levels", "--max-depth", options->max_depth},
        [LIMIT_PARTS] = {"part", "parts", "--max-parts", options->max_parts},
        [LIMIT_HEADER_SIZE] = {"header size", "bytes", "--max-header-size",
                               options->max_header_size},
        [LIMIT_SIZE] = {"message size", "bytes", "--max-size", options->max_size},
    };
    g_autofree char *problem =
        g_strdup_printf("past the %s limit of %" G_GUINT64_FORMAT " %s", limits[limit].name,
                        limits[limit].value, limits[limit].unit);

    report_keep(job->report, NULL, CAUSE_LIMIT, problem, "message", limits[limit].option);
}

static void add_trace(const Job *job, Header *header, const char *from, const char *to)
{
    g_autofree char *start = g_strconcat("from ", from, NULL);
    g_autofree char *rest = g_strconcat(" to ", to, " by bs2mime", NULL);
    gboolean fits = strlen(TRACE_FIELD ": ") + strlen(start) + strlen(rest) <= HEADER_WIDTH;
    g_autofree char *value = g_strconcat(start, fits ? "" : header->newline, rest, NULL);

    if (!job->options->no_trace)
        header_append(header, TRACE_FIELD, value);
}

static void set_label(Header *header, const char *label, const char *type)
{
    Field *field = header_find(header, "Content-Type", NULL);

    if (!field) {
        g_autofree char *value = g_strconcat("text/plain; charset=", label, NULL);
        header_append(header, "Content-Type", value);
    }
    for (; field; field = header_find(header, "Content-Type", field)) {
        g_auto(Params) params = params_parse(field);
        params_write_token(&params, "charset", label, type, header, field);
    }
}

static const char *target_name(const Verdict *verdict)
{
    return verdict->recipe && verdict->recipe->to ? verdict->recipe->to->name : "utf-8";
}

static void rewrite_header(const Part *part, const Verdict *verdict, Header *header)
{
    const Recipe *recipe = verdict->recipe;

    if (recipe && (recipe->to || !part->traits->has_type) && entity_is_message(part->entity) &&
        !header_find(header, "MIME-Version", NULL))
        header_append(header, "MIME-Version", "1.0");
    set_label(header, target_name(verdict), verdict->becomes_plain ? "text/plain" : NULL);
    if (recipe) {
        header_set(header, "Content-Transfer-Encoding",
                   g_mime_content_encoding_to_string(recipe->new_encoding));
        add_trace(part->job, header, verdict->from, target_name(verdict));
    }
}

/* Takes the names of the fields that were decoded. */
static void record(const Part *part, const Verdict *verdict, GPtrArray **fields)
{
    Bs2mimeReport *report = part->job->report;
    const Entity *entity = part->entity;

    if (verdict->fate == FATE_NONE && !*fields && part->job->action != BS2MIME_ACTION_INSPECT)
        return;

    PartReport *entry = report_add_part(report);
    *entry = (PartReport){
        .number = entity_number(entity),
        .type = g_strdup(part->traits->type),
        .label = g_strdup(part->traits->label),
        .encoding = g_strdup(part->traits->encoding_name),
        .file_name = traits_file_name(part->header),
        .depth = entity->depth,
        .size = span_size(entity->body),
        .fate = verdict->fate,
        .reason = g_strdup(verdict->reason),
        .fields = g_steal_pointer(fields),
    };
    if (verdict->fate == FATE_CONVERT) {
        entry->from = g_strdup(verdict->from);
        entry->to = g_strdup(target_name(verdict));
        entry->new_encoding = g_mime_content_encoding_to_string(verdict->recipe->new_encoding);
    }
    if (verdict->fate == FATE_KEEP) {
        entry->cause = cause_name(verdict->cause);
        report_keep(report, entry->number, verdict->cause, verdict->reason, "part", verdict->hint);
    } else if (verdict->fate != FATE_NONE) {
        report->converted++;
        if (verdict->warns)
            report_warn(report, entry->number, "%s", verdict->reason);
    }
}

static const Shield *shield_of(Job *job, const Entity *entity, const Traits *traits,
                               const Summary *summary)
{
    if (summary->has_dkim && job->options->keep_dkim)
        return &under_dkim;
    if (strcmp(traits->type, "message/partial") == 0)
        return &in_partial;
    if (entity->kind == ENTITY_MULTIPART && entity->first_child && entity->reaches_end &&
        !entity->is_closed && options_policy(job->options) == FAULT_STOP)
        return &in_truncated;
    return NULL;
}

static gboolean plan_head(Job *job, Entity *entity, Summary *summary, GError **error)
{
    g_auto(Header) header = {0};
    if (!entity_read_header(entity, &header, error))
        return FALSE;

    g_auto(Traits) traits = traits_read(entity, &header, job->options);
    summary->has_dkim =
        entity_is_message(entity) && (header_find(&header, "DKIM-Signature", NULL) ||
                                      header_find(&header, "ARC-Message-Signature", NULL));
    if (!summary->shield)
        summary->shield = shield_of(job, entity, &traits, summary);

    g_autoptr(GPtrArray) fields = job->action == BS2MIME_ACTION_ENCODE
                                      ? NULL
                                      : fields_decode(job, entity, &header, summary->shield);
    Part part = {job, entity, &header, &traits, summary->shield};
    g_auto(Verdict) verdict = {0};
    if (!entity->first_child && !verdict_reach(&verdict, &part, error))
        return FALSE;
    record(&part, &verdict, &fields);
    if (job->translated_from &&
        (summary->shield ||
         (verdict.fate == FATE_KEEP && traits.encoding < GMIME_CONTENT_ENCODING_BASE64)))
        job->keeps_translated_text = TRUE;
    if (verdict.fate == FATE_CONVERT || verdict.fate == FATE_RELABEL)
        rewrite_header(&part, &verdict, &header);
    else if (job->translated_from && !entity->parent)
        add_trace(job, &header, job->translated_from->name, "utf-8");

    entity->recipe = g_steal_pointer(&verdict.recipe);
    entity->body_changes = entity->recipe != NULL;
    entity_store_header(entity, &header);
    summary->has_counts = (entity->first_child || entity->recipe || job->translated_from) &&
                          recount_is_needed(&header);
    if (!summary->shield && entity->kind == ENTITY_MULTIPART)
        summary->shield = traits.is_signed      ? &in_signed
                          : traits.is_encrypted ? &in_encrypted
                                                : NULL;
    return TRUE;
}

static gboolean plan_entity(Job *job, Entity *entity, const Shield *shield, GError **error)
{
    Summary summary = {shield, FALSE, FALSE};

    if (!plan_head(job, entity, &summary, error))
        return FALSE;
    for (Entity *child = entity->first_child; child; child = child->next) {
        if (!plan_entity(job, child, summary.shield, error))
            return FALSE;
        entity->body_changes |= child->body_changes || child->new_head;
    }
    if (summary.has_counts && (entity->body_changes || job->translated_from) &&
        !recount(job, entity, error))
        return FALSE;
    entity_close_body(entity);

    if (summary.has_dkim && (entity->body_changes || entity->new_head) && !job->translated_from) {
        g_autofree char *number = entity->parent ? entity_number(entity) : NULL;
        report_warn(job->report, number,
                    "the change breaks the DKIM or ARC signature (try --keep-dkim)");
    }
    return TRUE;
}

gboolean plan_message(Job *job, Entity *root, GError **error)
{
    if (!plan_entity(job, root, NULL, error))
        return FALSE;
    job->report->is_changed = root->body_changes || root->new_head || job->translated_from;
    return TRUE;
}
