/* The tree of a message: each header block with the body under it. GMime finds the shape. */
#pragma once

#include "io/source.h"
#include "mime/field/header.h"
#include "options/limits.h"

typedef enum { ENTITY_LEAF, ENTITY_MULTIPART, ENTITY_ENCLOSURE /* message/rfc822 */ } EntityKind;

typedef struct Entity Entity;
struct Entity {
    EntityKind kind;
    Entity *parent, *first_child, *next;
    guint index;           /* in the whole tree, in the order of the text; the root has 0 */
    guint depth, position; /* the position among its siblings counts from 1 */
    gboolean reaches_end;  /* no delimiter follows it */

    char *boundary; /* without blanks at its end; empty if readers may differ on it */
    gboolean is_digest, is_closed;

    Span head, body; /* the blank line lies between them */
    gboolean has_body, crlf;
};

/* A leaf, with nothing else set. */
Entity *entity_new_root(void);

/* The shape of GMime's tree, without spans. `objects` gets each entity's GMimeMessage, or else its
 * part, by index. Returns NULL and sets *limit if the tree is too deep or has too many parts. */
Entity *entity_from_gmime(GMimeObject *object, const Limits *max, GPtrArray *objects, Limit *limit);

/* Adds a sibling to a leaf, and returns it. The tree then needs entity_renumber(), which returns
 * the number of its entities. */
Entity *entity_add_leaf_after(Entity *leaf);
guint entity_renumber(Entity *root);

/* The object itself, or a message's body part, which may be NULL. */
static inline GMimeObject *gmime_part_of(GMimeObject *object)
{
    return GMIME_IS_MESSAGE(object) ? GMIME_MESSAGE(object)->mime_part : object;
}

void entity_free(Entity *entity);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Entity, entity_free)

/* The entity with the next index; NULL after the last. */
const Entity *entity_following(const Entity *entity);

/* Whether its header is a message's, and not only a part's. */
gboolean entity_is_message(const Entity *entity);

/* Such as "1.2.1"; the root is "1". */
char *entity_number(const Entity *entity);

/* As g_mime_part_iter_get_path() gives it, such as "2.1"; NULL if GMime passes over it. */
char *entity_gmime_path(const Entity *entity);

/* The boundaries around it, NULL-terminated. The caller frees the array alone. */
const char **entity_boundaries(const Entity *entity);

gboolean entity_read_header(const Entity *entity, Header *header, GError **error);
