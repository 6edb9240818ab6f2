/* A header block as raw fields, so that those not changed are written back byte for byte. GMime's
 * own list drops lines that are no field, and cuts a value at NUL. */
#pragma once

#include <glib.h>
#include <string.h>

#define HEADER_WIDTH 78 /* RFC 5322, section 2.1.1 */

typedef struct {
    const char *text; /* with its folds and its line end */
    gsize size;
    gsize name_length; /* 0 for a line that is no field */
    gsize value_offset;
    char *new_text; /* owns `text` once the field is changed or added */
} Field;

typedef struct {
    GArray *fields;
    const char *newline; /* for new lines */
    gboolean is_changed;
    char *storage; /* optional: freed with the header */
} Header;

void header_init(Header *header, const char *newline);
void header_clear(Header *header);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Header, header_clear)

/* Borrows the text. */
void header_parse(Header *header, const char *text, gsize size);

static inline Field *header_at(const Header *header, guint index)
{
    return &g_array_index(header->fields, Field, index);
}

/* The first field of that name after `after`, which may be NULL; NULL if there is none. */
Field *header_find(const Header *header, const char *name, const Field *after);

/* `value` is all that follows the colon, folded, without the last line end. */
void header_replace(Header *header, Field *field, const char *value, gsize size);

/* Adds a field at the end. Pointers to fields are no longer valid afterwards. */
void header_append(Header *header, const char *name, const char *value);

/* The same, for a field of another header. */
void header_append_copy(Header *header, const Field *field);

/* Gives the value to each field of that name, or appends one. */
void header_set(Header *header, const char *name, const char *value);

void header_write(const Header *header, GString *out);

static inline gboolean field_is(const Field *field, const char *name)
{
    return field->name_length == strlen(name) && (*field->text | 0x20) == (*name | 0x20) &&
           g_ascii_strncasecmp(field->text, name, field->name_length) == 0;
}

static inline gboolean field_equals(const Field *a, const Field *b)
{
    return a->size == b->size && memcmp(a->text, b->text, a->size) == 0;
}

/* `names` is NULL-terminated. */
gboolean field_is_one_of(const Field *field, const char *const *names);

/* The text as one field, which it borrows. */
Field field_from_text(const char *text, gsize size);

/* All that follows the colon, without the last line end. */
const char *field_value(const Field *field, gsize *size);

/* A copy without white space at its ends. */
char *field_dup_value(const Field *field);

/* The length of the field name that the line starts with, or 0 if it is no field. */
gsize field_name_length(const char *line, gsize size);

/* Whether the text starts with header fields, among them one that mail usually has. */
gboolean header_looks_like_mail(const char *text, gsize size);

/* The end of the quoted string or the comment that starts here; NULL if it is not closed. */
const char *enclosed_end(const char *at, const char *end);
