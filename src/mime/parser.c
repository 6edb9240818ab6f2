#include "mime/parser.h"

#include <stdlib.h>

#include "filters/filter.h"
#include "mime/skeleton.h"

#define SHAPES         251
#define SHAPE_SIZE_MAX 512

/* Goes through the tree and the skeleton together. Offsets only grow, or the walk fails. */
typedef struct {
    const Skeleton *skeleton;
    const Limits *max;
    GPtrArray *objects; /* GMime's, by index; empty if it was not asked */
    Span message;
    guint mark;
    gint64 offset;
    Limit limit;
} Walk;

/* The boundaries of an entity and of those around it. */
typedef struct Scope {
    Alias boundary;
    const struct Scope *outer;
} Scope;

static const Mark *current_mark(const Walk *walk)
{
    const GArray *marks = walk->skeleton->marks;

    return walk->mark < marks->len ? &g_array_index(marks, Mark, walk->mark) : NULL;
}

static gboolean is_at_delimiter(const Walk *walk, Alias boundary, gboolean must_close)
{
    Alias line = current_mark(walk)->alias;

    return line.stem == boundary.stem &&
           (line.pairs == boundary.pairs + 1 || (line.pairs == boundary.pairs && !must_close));
}

static gboolean is_at_end_of(const Walk *walk, const Scope *scope)
{
    while ((scope = scope->outer))
        if (is_at_delimiter(walk, scope->boundary, FALSE))
            return TRUE;
    return FALSE;
}

/* A header is several blocks if a line in it only looked like a delimiter. Sets neither if it has
 * none. */
static void find_blocks(const Walk *walk, const Entity *entity, const Block **first,
                        const Block **last)
{
    const GArray *blocks = walk->skeleton->blocks;
    GMimeObject *object =
        walk->objects->len ? gmime_part_of(walk->objects->pdata[entity->index]) : NULL;
    GMimeHeaderList *list = object ? g_mime_object_get_header_list(object) : NULL;

    if (!object && !entity->parent)
        *first = *last = &g_array_index(blocks, Block, 0);
    for (int i = 0; list && i < g_mime_header_list_get_count(list); i++) {
        GMimeHeader *field = g_mime_header_list_get_header_at(list, i);
        gulong index = strcmp(g_mime_header_get_name(field), SKELETON_BLOCK_FIELD) == 0
                           ? strtoul(g_mime_header_get_raw_value(field), NULL, 10)
                           : blocks->len;

        if (index < blocks->len) {
            *last = &g_array_index(blocks, Block, index);
            *first = *first ? *first : *last;
        }
    }
}

static void find_end(Walk *walk, Entity *entity, const Block *block, const Scope *scope)
{
    if (entity->is_closed) {
        while (current_mark(walk) && !is_at_delimiter(walk, scope->boundary, TRUE))
            walk->mark++;
        walk->mark++;
    }
    while (current_mark(walk) && !is_at_end_of(walk, scope))
        walk->mark++;

    const Mark *mark = current_mark(walk);
    gint64 end = walk->message.end;

    /* The line end before a delimiter is the delimiter's, but binary data may well end in CR. */
    if (mark)
        end = mark->start - (block->is_binary && !block->crlf ? 1 : mark->line_end_before);
    walk->offset = MAX(end, walk->offset);
    if (entity->has_body || entity->first_child)
        entity->body.end = walk->offset;
}

static gboolean locate_children(Walk *walk, Entity *parent, const Scope *scope);

static gboolean locate(Walk *walk, Entity *entity, const Block *first, const Block *last,
                       const Scope *outer)
{
    /* GMime can make a part of lines that only look like delimiters. It has nothing to convert. */
    const Block nothing = {walk->offset, walk->offset, walk->offset, .next_mark = walk->mark};

    if (!first)
        first = last = &nothing;
    if (first->start < walk->offset || first->next_mark < walk->mark)
        return FALSE;

    entity->head = (Span){walk->message.source, first->start, last->end};
    entity->body = (Span){walk->message.source, last->body_start, last->body_start};
    entity->has_body = last->body_start > last->end;
    entity->crlf = last->crlf;
    if ((guint64)span_size(entity->head) > walk->max->header_size) {
        walk->limit = LIMIT_HEADER_SIZE;
        return FALSE;
    }

    Scope scope = {{0, 0}, outer};
    for (const Block *block = first; entity->boundary && block <= last; block++) {
        if (block->boundary) {
            scope.boundary = block->alias;
            g_free(entity->boundary);
            entity->boundary = g_strdup(block->is_disputed || first < last ? "" : block->boundary);
        }
    }

    walk->mark = last->next_mark;
    walk->offset = last->body_start;
    if (!locate_children(walk, entity, &scope))
        return FALSE;
    find_end(walk, entity, last, &scope);
    return TRUE;
}

static gboolean locate_children(Walk *walk, Entity *parent, const Scope *scope)
{
    for (Entity *child = parent->first_child; child; child = child->next) {
        const Block *first = NULL, *last = NULL;

        find_blocks(walk, child, &first, &last);
        if (!locate(walk, child, first, last, scope))
            return FALSE;
        for (guint i = 1; first && parent->kind == ENTITY_MULTIPART && i <= first->followers; i++)
            if (!locate(walk, child = entity_add_leaf_after(child), first + i, first + i, scope))
                return FALSE;
    }
    return TRUE;
}

static gboolean locate_root(Walk *walk, Entity *root)
{
    const Block *first = NULL, *last = NULL;

    find_blocks(walk, root, &first, &last);
    if (!locate(walk, root, first, last, NULL))
        return FALSE;
    if (entity_renumber(root) - 1 > walk->max->parts)
        walk->limit = LIMIT_PARTS;
    return walk->limit == LIMIT_NONE;
}

static GMimeObject *parse(const GString *text)
{
    autounref GMimeStream *stream = g_mime_stream_mem_new_with_buffer(text->str, text->len);
    autounref GMimeParser *parser = g_mime_parser_new_with_stream(stream);

    return g_mime_parser_construct_part(parser, NULL);
}

/* Nearly all mail has one of a few shapes, and a tree is only read, so threads can share it. */
static GMimeObject *parse_or_recall(const GString *text)
{
    static struct {
        char *text;
        GMimeObject *tree;
    } known[SHAPES];
    static GMutex lock;

    if (text->len > SHAPE_SIZE_MAX)
        return parse(text);

    guint slot = g_str_hash(text->str) % SHAPES;

    g_mutex_lock(&lock);
    if (g_strcmp0(known[slot].text, text->str) != 0) {
        g_free(known[slot].text);
        g_clear_object(&known[slot].tree);
        known[slot].text = g_strdup(text->str);
        known[slot].tree = parse(text);
    }

    GMimeObject *tree = known[slot].tree ? g_object_ref(known[slot].tree) : NULL;
    g_mutex_unlock(&lock);
    return tree;
}

gboolean mime_parse(ParseResult *parsed, Span message, const Limits *max, gboolean always_asks,
                    GError **error)
{
    g_auto(Skeleton) skeleton = {0};

    *parsed = (ParseResult){NULL, LIMIT_NONE};
    if (!skeleton_scan(&skeleton, message, max, error))
        return FALSE;
    if (skeleton.is_cut && skeleton.containers <= max->depth) {
        parsed->limit = LIMIT_PARTS;
        return TRUE;
    }

    gboolean asks = always_asks || skeleton.containers > 0;
    autounref GMimeObject *tree = asks ? parse_or_recall(skeleton.text) : NULL;
    g_autoptr(GPtrArray) objects = g_ptr_array_new();
    g_autoptr(Entity) root = tree ? entity_from_gmime(tree, max, objects, &parsed->limit) : NULL;
    Walk walk = {&skeleton, max, objects, message, 0, message.start, LIMIT_NONE};

    if (!asks)
        root = entity_new_root();
    if (root && skeleton.is_cut)
        parsed->limit = LIMIT_PARTS;
    else if (root && locate_root(&walk, root))
        parsed->root = g_steal_pointer(&root);
    else if (root)
        parsed->limit = walk.limit;
    return TRUE;
}
