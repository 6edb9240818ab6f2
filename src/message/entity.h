/* The tree of a message: each header block with the body under it. GMime finds the shape. */
#ifndef MESSAGE_ENTITY_H
#define MESSAGE_ENTITY_H

#include "io/input.h"
#include "message/header.h"
#include "message/options.h"
#include "message/recipe.h"

typedef enum { ENTITY_LEAF, ENTITY_MULTIPART, ENTITY_ENCLOSURE /* message/rfc822 */ } EntityKind;

typedef enum { LIMIT_NONE, LIMIT_DEPTH, LIMIT_PARTS, LIMIT_HEADER_SIZE, LIMIT_SIZE } Limit;

typedef struct Entity Entity;
struct Entity {
    EntityKind kind;
    Entity *parent, *first_child, *next;
    guint depth, position; /* the position among its siblings counts from 1 */
    gboolean reaches_end;  /* no delimiter follows it */

    char *boundary; /* without blanks at its end; empty if readers may differ on it */
    gboolean is_digest, is_closed;

    /* Borrowed, and valid only while GMime's tree is. `message` is set if the header is one's. */
    GMimeObject *object;
    GMimeMessage *message;

    Span head, body; /* the blank line lies between them */
    gboolean has_body, crlf;

    /* In a caller's tree, the head is a copy, and the body is a stream until it is needed. */
    Source *head_copy;
    GMimeStream *content;
    GMimeContentEncoding content_encoding;
    Input *content_input;

    /* What is to change. */
    GString *new_head;
    Recipe *recipe;
    Tally *body_tally;     /* of the new body, once it is counted */
    gboolean body_changes; /* by a recipe, or by any change further down */
};

/* A leaf, with nothing else set. */
Entity *entity_new_root(void);

/* Returns NULL and sets *limit if the tree is too deep or has too many parts. */
Entity *entity_from_tree(GMimeObject *object, const Bs2mimeOptions *options, Limit *limit);

void entity_free(Entity *entity);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Entity, entity_free)

/* Whether its header is a message's, and not only a part's. */
gboolean entity_is_message(const Entity *entity);

/* Such as "1.2.1"; the root is "1". */
char *entity_number(const Entity *entity);

/* The boundaries around it, NULL-terminated. The caller frees the array alone. */
const char **entity_boundaries(const Entity *entity);

/* Makes `body` valid. In a caller's tree, it stays so until entity_close_body(). */
gboolean entity_open_body(Entity *entity, GError **error);
void entity_close_body(Entity *entity);

/* The header with the changes made so far. */
gboolean entity_read_header(const Entity *entity, Header *header, GError **error);
void entity_store_header(Entity *entity, const Header *header);

#endif
