/* bs2mime_parse_message(): the planned changes, made in the tree that GMime parsed. */
#include "library/gmime-tree.h"

#include "io/error.h"
#include "options/check.h"

/* Steps through one of GMime's lists beside our fields. */
typedef struct {
    GMimeHeaderList *list;
    int next;
} Cursor;

static GMimeHeader *next_named(Cursor *cursor, const char *name)
{
    while (cursor->next < g_mime_header_list_get_count(cursor->list)) {
        GMimeHeader *header = g_mime_header_list_get_header_at(cursor->list, cursor->next++);

        if (g_ascii_strcasecmp(g_mime_header_get_name(header), name) == 0)
            return header;
    }
    return NULL;
}

static void apply_header(const Plan *plan, const Entity *entity)
{
    const Node *node = tree_node(plan, entity);
    g_auto(Header) old = {0};
    g_auto(Header) new = {0};
    gboolean has_set_type = FALSE;

    /* GMime keeps a message's Content- fields with its body part. */
    Cursor outer = {g_mime_object_get_header_list(node->object), 0};
    Cursor inner = {node->part ? g_mime_object_get_header_list(node->part) : outer.list, 0};

    entity_read_header(entity, &old, NULL);
    plan_read_header(plan, entity, &new, NULL);
    for (guint i = 0; i < new.fields->len; i++) {
        const Field *field = header_at(&new, i),
                    *was = i < old.fields->len ? header_at(&old, i) : NULL;
        if (field->name_length == 0)
            continue;

        g_autofree char *name = g_strndup(field->text, field->name_length);
        g_autofree char *value =
            g_strndup(field->text + field->value_offset, field->size - field->value_offset);
        Cursor *cursor = node->object == node->part || g_ascii_strncasecmp(name, "Content-", 8) == 0
                             ? &inner
                             : &outer;

        if (!was) {
            g_autofree char *plain = g_mime_utils_header_unfold(value);

            cursor->next = g_mime_header_list_get_count(cursor->list);
            g_mime_header_list_append(cursor->list, name, plain, NULL);
        }

        GMimeHeader *header = next_named(cursor, name);
        gboolean is_type = field_is(field, "Content-Type");
        gboolean differs = !was || !field_equals(was, field);

        /* Of several types, GMime goes by the one that was set last, which must remain the last. */
        if (header && (differs || (is_type && has_set_type))) {
            g_mime_header_set_raw_value(header, value);
            has_set_type |= is_type;
        }
    }
}

/* A part that became text gets the class that programs look for. */
static GMimeObject *as_text_part(GMimeObject *part)
{
    GMimeObject *text = GMIME_OBJECT(g_mime_text_part_new());
    GMimeHeaderList *from = g_mime_object_get_header_list(part),
                    *to = g_mime_object_get_header_list(text);

    g_mime_header_list_clear(to);
    for (int i = 0; i < g_mime_header_list_get_count(from); i++) {
        GMimeHeader *header = g_mime_header_list_get_header_at(from, i);

        g_mime_header_list_append(to, g_mime_header_get_name(header),
                                  g_mime_header_get_value(header), NULL);
        g_mime_header_set_raw_value(g_mime_header_list_get_header_at(to, i),
                                    g_mime_header_get_raw_value(header));
    }
    g_mime_part_set_content(GMIME_PART(text), g_mime_part_get_content(GMIME_PART(part)));
    return text;
}

static gboolean apply(const Plan *plan, const Entity *entity, GError **error)
{
    const Change *change = plan_change(plan, entity);
    const Node *node = tree_node(plan, entity);

    if (change->new_head)
        apply_header(plan, entity);
    if ((change->pipeline || change->new_body.source) && node->content) {
        autounref GMimeStream *stream = change->pipeline
                                            ? body_attach(change->pipeline, node->content)
                                            : span_to_stream(change->new_body, error);
        if (!stream)
            return FALSE;

        autounref GMimeDataWrapper *wrapper = g_mime_data_wrapper_new_with_stream(
            stream, change->pipeline ? change->pipeline->new_encoding
                                     : g_mime_part_get_content_encoding(GMIME_PART(node->part)));
        g_mime_part_set_content(GMIME_PART(node->part), wrapper);
    }
    if (!change->new_head || !node->content || !GMIME_IS_PART(node->part) ||
        GMIME_IS_TEXT_PART(node->part) ||
        !g_mime_content_type_is_type(g_mime_object_get_content_type(node->part), "text", "*"))
        return TRUE;

    autounref GMimeObject *text = as_text_part(node->part);
    if (node->object != node->part)
        g_mime_message_set_mime_part(GMIME_MESSAGE(node->object), text);
    else
        g_object_unref(
            g_mime_multipart_replace(GMIME_MULTIPART(tree_node(plan, entity->parent)->part),
                                     (int)entity->position - 1, text));
    return TRUE;
}

GMimeMessage *bs2mime_parse_message(GMimeParser *parser, const Bs2mimeOptions *options,
                                    GError **error)
{
    g_return_val_if_fail(GMIME_IS_PARSER(parser), NULL);

    g_auto(Watch) before G_GNUC_UNUSED = options_watch(options);
    g_autoptr(Bs2mimeReport) report = report_new(NULL, options_resolve(options));
    Job job = {
        .options = options_resolve(options), .action = BS2MIME_ACTION_DECODE, .report = report};
    if (!options_check(job.options, job.action, error))
        return NULL;

    autounref GMimeMessage *message = g_mime_parser_construct_message(parser, NULL);
    g_auto(Tree) tree = {.bodies.write = tree_write_body};
    if (!message) {
        fail(error, BS2MIME_ERROR_DATA, "not a message: GMime finds no header");
        return NULL;
    }
    job.mbox = g_mime_parser_get_format(parser) == GMIME_FORMAT_MBOX ? MBOX_ASCII : MBOX_NONE;
    if (!tree_plan(&tree, &job, message, TRUE, error))
        return NULL;
    for (const Entity *entity = tree.plan.root; entity; entity = entity_following(entity))
        if (!apply(&tree.plan, entity, error))
            return NULL;
    return g_steal_pointer(&message);
}
