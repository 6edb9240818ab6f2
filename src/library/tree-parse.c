/* bs2mime_parse_message(): the planned changes, made in the tree that GMime parsed. */
#include "library/tree.h"

#include "io/error.h"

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

static void apply_header(const Entity *entity)
{
    g_auto(Header) old = {0};
    g_auto(Header) new = {0};
    gboolean has_set_type = FALSE;

    /* GMime keeps a message's Content- fields with its body part. */
    Cursor outer = {g_mime_object_get_header_list(tree_object(entity)), 0};
    Cursor inner = {entity->object ? g_mime_object_get_header_list(entity->object) : outer.list, 0};

    header_init(&old, "\n");
    header_parse(&old, (const char *)source_memory(entity->head_copy),
                 (gsize)span_size(entity->head));
    entity_read_header(entity, &new, NULL);
    for (guint i = 0; i < new.fields->len; i++) {
        const Field *field = header_at(&new, i),
                    *was = i < old.fields->len ? header_at(&old, i) : NULL;
        if (field->name_length == 0)
            continue;

        g_autofree char *name = g_strndup(field->text, field->name_length);
        g_autofree char *value =
            g_strndup(field->text + field->value_offset, field->size - field->value_offset);
        Cursor *cursor =
            !entity->message || g_ascii_strncasecmp(name, "Content-", 8) == 0 ? &inner : &outer;

        if (!was) {
            g_autofree char *plain = g_mime_utils_header_unfold(value);

            cursor->next = g_mime_header_list_get_count(cursor->list);
            g_mime_header_list_append(cursor->list, name, plain, NULL);
        }

        GMimeHeader *header = next_named(cursor, name);
        gboolean is_type = field_is(field, "Content-Type");
        gboolean differs =
            !was || was->size != field->size || memcmp(was->text, field->text, field->size) != 0;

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

static void replace_object(const Entity *entity, GMimeObject *object)
{
    if (entity->message)
        g_mime_message_set_mime_part(entity->message, object);
    else
        g_object_unref(g_mime_multipart_replace(GMIME_MULTIPART(entity->parent->object),
                                                (int)entity->position - 1, object));
}

static void apply(const Entity *entity)
{
    if (entity->new_head)
        apply_header(entity);
    for (const Entity *child = entity->first_child; child; child = child->next)
        apply(child);

    if (entity->recipe && entity->content) {
        autounref GMimeStream *stream = recipe_attach(entity->recipe, entity->content);
        autounref GMimeDataWrapper *wrapper =
            g_mime_data_wrapper_new_with_stream(stream, entity->recipe->new_encoding);

        g_mime_part_set_content(GMIME_PART(entity->object), wrapper);
    }
    if (entity->new_head && entity->content && GMIME_IS_PART(entity->object) &&
        !GMIME_IS_TEXT_PART(entity->object) &&
        g_mime_content_type_is_type(g_mime_object_get_content_type(entity->object), "text", "*")) {
        autounref GMimeObject *text = as_text_part(entity->object);
        replace_object(entity, text);
    }
}

GMimeMessage *bs2mime_parse_message(GMimeParser *parser, const Bs2mimeOptions *options,
                                    GError **error)
{
    g_return_val_if_fail(GMIME_IS_PARSER(parser), NULL);

    g_autoptr(Bs2mimeReport) report = report_new(NULL);
    Job job = {
        .options = options_resolve(options), .action = BS2MIME_ACTION_DECODE, .report = report};
    if (!options_check(job.options, job.action, error))
        return NULL;

    autounref GMimeMessage *message = g_mime_parser_construct_message(parser, NULL);
    g_autoptr(Entity) root = NULL;
    if (!message) {
        fail(error, BS2MIME_ERROR_DATA, "not a message: GMime finds no header");
        return NULL;
    }
    job.in_mbox = g_mime_parser_get_format(parser) == GMIME_FORMAT_MBOX;
    if (!tree_plan(&job, message, TRUE, &root, error))
        return NULL;
    if (root)
        apply(root);
    return g_steal_pointer(&message);
}
