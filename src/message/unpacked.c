#include "message/unpacked.h"

#include "message/bundle.h"
#include "message/decide/kept-original.h"
#include "message/splice.h"
#include "message/unread-members.h"
#include "mime/field/naming.h"
#include "report/advice.h"
#include "unpack/members.h"

typedef struct {
    Part *part;
    Members members;
    gboolean *is_done;      /* by the members' index: its text is beside the archive */
    Bs2mimeOptions options; /* it borrows all */
    Plan plan;
    Entity *archive; /* in that plan's tree, as a multipart. A child's position is its member's
                        number. */
    Source *heads;
} Opened;

static void opened_clear(Opened *self)
{
    plan_clear(&self->plan);
    members_clear(&self->members);
    g_free(self->is_done);
    source_unref(self->heads);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Opened, opened_clear)

static gboolean read_members(Opened *self)
{
    Part *part = self->part;
    const GString *sample = part_sample(part);
    const Archive *archive = archive_identify(sample->str, sample->len);
    g_autofree char *name = header_file_name(part->header);
    g_autoptr(Source) content = source_new_small_spool();

    part_read(part, source_sink(content));
    return !part->error &&
           (archive && archive->format
                ? members_add_archive(&self->members, archive, source_span(content), name,
                                      &part->error)
                : members_add_uuencoded(&self->members, source_span(content), &part->error));
}

static gboolean *read_numbers(const Header *header, guint count)
{
    const Field *field = header_find(header, UNPACKED_FIELD, NULL);
    g_autofree char *value = field ? field_dup_value(field) : NULL;
    gboolean *is_listed = g_new0(gboolean, count + 1);

    for (char *at = value; at && *(at += strcspn(at, G_CSET_DIGITS));) {
        guint64 number = g_ascii_strtoull(at, &at, 10);

        if (number >= 1 && number <= count)
            is_listed[number - 1] = TRUE;
    }
    return is_listed;
}

static void write_numbers(Header *header, const gboolean *is_listed, guint count)
{
    g_autoptr(GString) value = g_string_new(NULL);

    for (guint i = 0, listed = 0; i < count; i++) {
        if (is_listed[i]) {
            g_string_append_printf(value, "%s%s%u",
                                   listed > 0 && listed % 8 == 0 ? header->newline : "",
                                   listed > 0 ? " " : "", i + 1);
            listed++;
        }
    }
    header_append(header, UNPACKED_FIELD, value->str);
}

/* With the entities around it, which give its members their numbers and their boundaries. */
static Entity *copy_place(const Entity *entity)
{
    Entity *copy = g_memdup2(entity, sizeof *entity);

    copy->boundary = g_strdup(entity->boundary);
    copy->first_child = copy->next = NULL;
    copy->parent = entity->parent ? copy_place(entity->parent) : NULL;
    copy->index = copy->parent ? copy->parent->index + 1 : 0;
    if (copy->parent)
        copy->parent->first_child = copy;
    return copy;
}

static Entity *make_child(Opened *self, guint index)
{
    const Member *member = &g_array_index(self->members.list, Member, index);
    const char *newline = self->part->header->newline;
    g_autofree char *name = naming_format("name", member->name, newline),
                    *filename = naming_format("filename", member->name, newline);
    g_autofree char *head = g_strconcat("Content-Type: application/octet-stream;", name, newline,
                                        "Content-Disposition: attachment;", filename, newline,
                                        "Content-Transfer-Encoding: binary", newline, NULL);
    gint64 start = source_span(self->heads).end;
    Entity child = {ENTITY_LEAF,
                    self->archive,
                    .depth = self->archive->depth + 1,
                    .position = index + 1,
                    .head = {self->heads, start, start + (gint64)strlen(head)},
                    .body = member->content,
                    .has_body = TRUE,
                    .crlf = self->archive->crlf};

    sink_write(source_sink(self->heads), head, strlen(head), &self->part->error);
    return g_memdup2(&child, sizeof child);
}

/* A replay takes the members that its twin has gained. */
static void make_plan(Opened *self)
{
    Part *part = self->part;
    guint count = self->members.list->len;
    g_autofree gboolean *is_wanted = part->twin ? read_numbers(&part->twin->inner, count) : NULL;
    Entity *root = self->archive = copy_place(part->entity), **link = &root->first_child;
    guint index = root->index;

    self->archive->kind = ENTITY_MULTIPART;
    self->archive->is_digest = FALSE;
    g_free(self->archive->boundary);
    self->archive->boundary = g_strdup(part->boundary);
    for (guint i = 0; i < count && !part->error; i++) {
        if (self->is_done[i] || (is_wanted && !is_wanted[i]) ||
            unread_members_add_if_mail(
                &self->members, &g_array_index(self->members.list, Member, i), &part->error) ||
            part->error)
            continue;
        (*link = make_child(self, i))->index = ++index;
        link = &(*link)->next;
    }
    while (root->parent)
        root = root->parent;

    Job job = part->plan->job;
    guint64 entities = part->inner->entities;

    self->options = part->twin ? *job.options : *part->options;
    self->options.detect = !part->twin || !job.trusts_trace;
    self->options.unpack = self->options.keep_original = FALSE;
    self->options.format = FORMAT_AUTO;
    job.options = &self->options;
    job.report = part->inner;
    job.translated_from = NULL;
    job.second_message = 0;
    job.is_unpacked = TRUE;
    plan_init(&self->plan, &job, root, &spliced_bodies, part->plan->convert_inner);
    part->inner->entities = entities;
}

static gboolean plan_members(Opened *self, PlanFunc plan_entity)
{
    Part *part = self->part;
    const Entity *model = part->twin ? part->twin->entity->next : NULL;

    for (const Entity *child = self->archive->first_child; child && !part->error;
         child = child->next, model = model ? model->next : NULL)
        plan_entity(&self->plan, child, model, part->protection, &part->error);
    return !part->error;
}

/* `first` is the first record that may be the member's. Returns the one after. */
static guint note_place(const Opened *self, const Entity *child, guint place, guint first)
{
    const GPtrArray *records = self->part->inner->parts;
    g_autofree char *number = entity_number(child);
    Entity placed = *child;

    placed.position = place;
    while (first < records->len &&
           strcmp(((Bs2mimePart *)records->pdata[first])->number, number) != 0)
        first++;
    if (first < records->len) {
        g_autofree char *path = entity_gmime_path(&placed);

        part_record_renumber(records->pdata[first], number, path);
        part_record_details(records->pdata[first])->place = place;
    }
    return first + 1;
}

static void clear_header(gpointer header)
{
    header_clear(header);
}

static Decision write_bundle(Opened *self, Header *header)
{
    Part *part = self->part;
    g_autoptr(GArray) headers =
        g_array_sized_new(FALSE, TRUE, sizeof(Header), self->members.list->len + 1);
    g_autoptr(GArray) pieces = g_array_new(FALSE, FALSE, sizeof(BundlePiece));
    guint record = 0;

    g_array_set_clear_func(headers, clear_header);
    g_array_set_size(headers, self->members.list->len + 1);

    Header *own = &g_array_index(headers, Header, 0);
    g_array_append_val(pieces, ((BundlePiece){own, NULL, part->body}));
    for (const Entity *child = self->archive->first_child; child; child = child->next) {
        BundlePiece piece = {own + pieces->len, plan_change(&self->plan, child)->pipeline,
                             child->body};

        if (!piece.pipeline)
            continue;
        plan_read_header(&self->plan, child, own + pieces->len, NULL);
        g_array_append_val(pieces, piece);
        self->is_done[child->position - 1] = TRUE;
        record = note_place(self, child, pieces->len, record);
    }
    if (pieces->len == 1)
        return part_leave(part, "it is unpacked, and no text is added");
    bundle_start_header(header, own);
    write_numbers(own, self->is_done, self->members.list->len);
    part_leave(part, "it is unpacked, and stays beside its text");
    return bundle_write(part, header, &g_array_index(pieces, BundlePiece, 0), pieces->len,
                        &part->error)
               ? DECISION_REPLACED
               : DECISION_READ_ERROR;
}

static void tell_problems(const Opened *self)
{
    g_autofree char *number = entity_number(self->part->entity);

    unread_members_tell(&self->members, self->part->inner, number, UNREAD_ATTACHMENT);
    if (self->members.damage)
        report_refuse(self->part->inner, number, self->members.damage);
}

Decision unpacked_decide(Part *part, Header *header, PlanFunc plan_entity)
{
    Bs2mimeReport *report = part->plan->job.report;
    const Limits *max = &part->plan->job.options->max;

    if (report->exceeds_limit || !part_open(part) || span_size(part->body) == 0)
        return DECISION_LEFT;

    g_auto(Opened) self = {part, members_new(max, &report->unpacked),
                           .heads = source_new_small_spool()};
    if (!read_members(&self))
        return DECISION_READ_ERROR;
    if (self.members.exceeded) {
        report_limit(report, max, self.members.exceeded);
        return DECISION_LEFT;
    }

    Decision decision = kept_original_choose_boundary(part);
    if (decision != DECISION_UNDECIDED)
        return decision;
    part->inner = report_new_inner(report, NULL);
    self.is_done = read_numbers(header, self.members.list->len);
    make_plan(&self);
    tell_problems(&self);
    return plan_members(&self, plan_entity) ? write_bundle(&self, header) : DECISION_READ_ERROR;
}
