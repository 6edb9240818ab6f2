#include "message/entity.h"

#include "io/number.h"

typedef struct {
    const Bs2mimeOptions *options;
    guint64 parts;
    gboolean is_too_deep;
} Census;

Entity *entity_new_root(void)
{
    Entity *root = g_new0(Entity, 1);

    root->position = 1;
    root->reaches_end = TRUE;
    return root;
}

static void describe(Entity *entity, GMimeObject *object, Census *census);

static Entity *new_child(Entity *parent, GMimeObject *object, int index, int count, Census *census)
{
    Entity *child = g_new0(Entity, 1);

    child->parent = parent;
    child->depth = parent->depth + 1;
    child->position = (guint)index + 1;
    child->reaches_end = parent->reaches_end && !parent->is_closed && index == count - 1;
    census->parts++;
    if (child->depth > census->options->max_depth)
        census->is_too_deep = TRUE;
    else
        describe(child, object, census);
    return child;
}

static void describe_multipart(Entity *entity, GMimeMultipart *multipart, Census *census)
{
    /* g_mime_multipart_get_boundary() would invent a missing one. */
    char *boundary = g_strdup(g_mime_object_get_content_type_parameter(entity->object, "boundary"));
    int count = g_mime_multipart_get_count(multipart);
    Entity **link = &entity->first_child;

    entity->kind = ENTITY_MULTIPART;
    entity->boundary = boundary ? g_strchomp(boundary) : NULL;
    entity->is_closed = boundary && multipart->write_end_boundary;
    entity->is_digest = g_mime_content_type_is_type(g_mime_object_get_content_type(entity->object),
                                                    "multipart", "digest");
    for (int i = 0; i < count; i++, link = &(*link)->next)
        *link = new_child(entity, g_mime_multipart_get_part(multipart, i), i, count, census);
}

static void describe(Entity *entity, GMimeObject *object, Census *census)
{
    if (GMIME_IS_MESSAGE(object)) {
        entity->message = GMIME_MESSAGE(object);
        object = g_mime_message_get_mime_part(entity->message);
    }
    entity->object = object;

    if (GMIME_IS_MULTIPART(object)) {
        describe_multipart(entity, GMIME_MULTIPART(object), census);
    } else if (GMIME_IS_MESSAGE_PART(object)) {
        GMimeMessage *enclosed = g_mime_message_part_get_message(GMIME_MESSAGE_PART(object));

        entity->kind = ENTITY_ENCLOSURE;
        if (enclosed)
            entity->first_child = new_child(entity, GMIME_OBJECT(enclosed), 0, 1, census);
    }
}

Entity *entity_from_tree(GMimeObject *object, const Bs2mimeOptions *options, Limit *limit)
{
    g_autoptr(Entity) root = entity_new_root();
    Census census = {options, 0, FALSE};

    describe(root, object, &census);
    *limit = census.is_too_deep                  ? LIMIT_DEPTH
             : census.parts > options->max_parts ? LIMIT_PARTS
                                                 : LIMIT_NONE;
    return *limit == LIMIT_NONE ? g_steal_pointer(&root) : NULL;
}

void entity_free(Entity *entity)
{
    for (Entity *child = entity->first_child, *next; child; child = next) {
        next = child->next;
        entity_free(child);
    }
    entity_close_body(entity);
    g_clear_object(&entity->content);
    g_clear_pointer(&entity->head_copy, source_unref);
    g_clear_pointer(&entity->recipe, recipe_free);
    if (entity->new_head)
        g_string_free(entity->new_head, TRUE);
    g_free(entity->body_tally);
    g_free(entity->boundary);
    g_free(entity);
}

gboolean entity_is_message(const Entity *entity)
{
    return !entity->parent || entity->parent->kind == ENTITY_ENCLOSURE;
}

static void append_number(GString *text, const Entity *entity)
{
    if (entity->parent) {
        append_number(text, entity->parent);
        g_string_append_c(text, '.');
    }
    string_append_number(text, entity->position);
}

char *entity_number(const Entity *entity)
{
    GString *text = g_string_new(NULL);

    append_number(text, entity);
    return g_string_free(text, FALSE);
}

const char **entity_boundaries(const Entity *entity)
{
    const char **boundaries = g_new0(const char *, entity->depth + 1), **next = boundaries;

    while ((entity = entity->parent))
        if (entity->boundary)
            *next++ = entity->boundary;
    return boundaries;
}

gboolean entity_open_body(Entity *entity, GError **error)
{
    gboolean is_all;

    if (!entity->content || entity->content_input)
        return TRUE;
    g_mime_stream_reset(entity->content);
    entity->content_input = input_new_stream(entity->content);
    return input_peek(entity->content_input, INPUT_ALL, &entity->body, &is_all, error);
}

void entity_close_body(Entity *entity)
{
    if (entity->content_input)
        g_mime_stream_reset(entity->content);
    g_clear_pointer(&entity->content_input, input_free);
}

gboolean entity_read_header(const Entity *entity, Header *header, GError **error)
{
    const char *memory = (const char *)source_memory(entity->head.source);
    gsize size = (gsize)span_size(entity->head);

    header_init(header, entity->crlf ? "\r\n" : "\n");
    if (entity->new_head) {
        header_parse(header, entity->new_head->str, entity->new_head->len);
    } else if (memory) {
        header_parse(header, memory + entity->head.start, size);
    } else {
        header->storage = g_malloc(size + 1);
        if (!source_read(entity->head.source, entity->head.start, header->storage, size, error))
            return FALSE;
        header_parse(header, header->storage, size);
    }
    return TRUE;
}

void entity_store_header(Entity *entity, const Header *header)
{
    if (!header->is_changed)
        return;

    GString *text = g_string_sized_new((gsize)span_size(entity->head) + 160);
    header_write(header, text);
    if (entity->new_head)
        g_string_free(entity->new_head, TRUE);
    entity->new_head = text;
}
