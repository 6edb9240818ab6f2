#include "mime/entity.h"

#include "io/number.h"

typedef struct {
    const Limits *max;
    GPtrArray *objects;
    gboolean is_too_deep;
} Walk;

Entity *entity_new_root(void)
{
    Entity *root = g_new0(Entity, 1);

    root->position = 1;
    root->reaches_end = TRUE;
    return root;
}

static void describe(Entity *entity, GMimeObject *object, Walk *walk);

static Entity *new_child(Entity *parent, GMimeObject *object, int index, int count, Walk *walk)
{
    Entity *child = g_new0(Entity, 1);

    child->parent = parent;
    child->depth = parent->depth + 1;
    child->position = (guint)index + 1;
    child->reaches_end = parent->reaches_end && !parent->is_closed && index == count - 1;
    if (child->depth > walk->max->depth)
        walk->is_too_deep = TRUE;
    else
        describe(child, object, walk);
    return child;
}

static void describe_multipart(Entity *entity, GMimeMultipart *multipart, Walk *walk)
{
    /* g_mime_multipart_get_boundary() would invent a missing one. */
    char *boundary =
        g_strdup(g_mime_object_get_content_type_parameter(&multipart->parent_object, "boundary"));
    int count = g_mime_multipart_get_count(multipart);
    Entity **link = &entity->first_child;

    entity->kind = ENTITY_MULTIPART;
    entity->boundary = boundary ? g_strchomp(boundary) : NULL;
    entity->is_closed = boundary && multipart->write_end_boundary;
    entity->is_digest = g_mime_content_type_is_type(
        g_mime_object_get_content_type(&multipart->parent_object), "multipart", "digest");
    for (int i = 0; i < count; i++, link = &(*link)->next)
        *link = new_child(entity, g_mime_multipart_get_part(multipart, i), i, count, walk);
}

static void describe(Entity *entity, GMimeObject *object, Walk *walk)
{
    entity->index = walk->objects->len;
    g_ptr_array_add(walk->objects, object);
    object = gmime_part_of(object);
    if (GMIME_IS_MULTIPART(object)) {
        describe_multipart(entity, GMIME_MULTIPART(object), walk);
    } else if (GMIME_IS_MESSAGE_PART(object)) {
        GMimeMessage *enclosed = g_mime_message_part_get_message(GMIME_MESSAGE_PART(object));

        entity->kind = ENTITY_ENCLOSURE;
        if (enclosed)
            entity->first_child = new_child(entity, GMIME_OBJECT(enclosed), 0, 1, walk);
    }
}

Entity *entity_from_gmime(GMimeObject *object, const Limits *max, GPtrArray *objects, Limit *limit)
{
    g_autoptr(Entity) root = entity_new_root();
    Walk walk = {max, objects, FALSE};

    describe(root, object, &walk);
    *limit = walk.is_too_deep                ? LIMIT_DEPTH
             : objects->len - 1 > max->parts ? LIMIT_PARTS
                                             : LIMIT_NONE;
    return *limit == LIMIT_NONE ? g_steal_pointer(&root) : NULL;
}

Entity *entity_add_leaf_after(Entity *leaf)
{
    Entity *next = g_new(Entity, 1);

    *next = (Entity){.parent = leaf->parent,
                     .next = leaf->next,
                     .depth = leaf->depth,
                     .reaches_end = leaf->reaches_end};
    leaf->reaches_end = FALSE;
    return leaf->next = next;
}

guint entity_renumber(Entity *root)
{
    guint count = 0;

    for (Entity *entity = root; entity; entity = (Entity *)entity_following(entity)) {
        entity->index = count++;
        if (entity->next)
            entity->next->position = entity->position + 1;
    }
    return count;
}

void entity_free(Entity *entity)
{
    for (Entity *child = entity->first_child, *next; child; child = next) {
        next = child->next;
        entity_free(child);
    }
    g_free(entity->boundary);
    g_free(entity);
}

const Entity *entity_following(const Entity *entity)
{
    if (entity->first_child)
        return entity->first_child;
    while (entity && !entity->next)
        entity = entity->parent;
    return entity ? entity->next : NULL;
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
    string_shrink(text);
    return g_string_free(text, FALSE);
}

/* GMime counts neither the root, nor the multipart that is an enclosed message's body. */
static gboolean is_in_path(const Entity *entity)
{
    return entity->parent && !(entity->kind == ENTITY_MULTIPART && entity_is_message(entity));
}

static void append_path(GString *text, const Entity *entity)
{
    if (entity->parent)
        append_path(text, entity->parent);
    if (is_in_path(entity))
        string_append_number(g_string_append(text, text->len > 0 ? "." : ""), entity->position);
}

char *entity_gmime_path(const Entity *entity)
{
    if (!is_in_path(entity))
        return entity->kind == ENTITY_LEAF ? g_strdup("0") : NULL;

    GString *text = g_string_new(NULL);
    append_path(text, entity);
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

gboolean entity_read_header(const Entity *entity, Header *header, GError **error)
{
    const char *memory = (const char *)source_memory(entity->head.source);
    gsize size = (gsize)span_size(entity->head);

    header_init(header, entity->crlf ? "\r\n" : "\n");
    if (memory) {
        header_parse(header, memory + entity->head.start, size);
    } else {
        header->storage = g_malloc(size + 1);
        if (!source_read(entity->head.source, entity->head.start, header->storage, size, error))
            return FALSE;
        header_parse(header, header->storage, size);
    }
    return TRUE;
}
