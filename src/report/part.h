/* What happened to one part. */
#pragma once

#include "io/source.h"
#include "options/hint.h"
#include "report/reading.h"

/* A part's body as it came, and what is needed to read it again. */
typedef struct {
    Span stored; /* holds a reference */
    GMimeContentEncoding encoding;
    gint64 footer_start;
    gboolean unquotes, repairs;
    Markup markup;
} PartOriginal;

/* What few parts have, so that a report on many stays small. */
typedef struct {
    const char *cause;
    char *reason;
    char *file_name, *shown_name; /* the second is printable */
    Hint *hint;
    GPtrArray *fields; /* the names of those that were decoded */
    PartOriginal *original;
    Bs2mimeRule *rule;
    guint
        place; /* of a member's text in the multipart that has taken its archive's place; else 0 */
} PartDetails;

/* A NULL string is one that does not apply. */
struct Bs2mimePart {
    gatomicrefcount references;
    Bs2mimePartAction action;
    guint depth;
    guint is_bundled : 1; /* its text is the first part of a multipart that has taken its place */
    guint is_member : 1;  /* of an archive */
    guint is_inexact : 1;
    guint is_spelt : 1; /* its fields were put into ASCII, not decoded */
    gint64 size;
    GRefString *type, *label, *encoding, *from, *to;
    const char *new_encoding;
    Bs2mimeReading *reading; /* what the content is read as or, if it stays, was recognised as */
    PartDetails *details;    /* NULL while it has none */
    char *number;            /* after its NUL comes GMime's path, which is empty for none */
};

/* `path` may be NULL. */
Bs2mimePart *part_record_new(const char *number, const char *path);
void part_record_renumber(Bs2mimePart *part, const char *number, const char *path);

/* The first makes them if need be. */
PartDetails *part_record_details(Bs2mimePart *part);
const PartDetails *part_record_get_details(const Bs2mimePart *part);

/* A copy of a word, or NULL. Parts are often alike, so it is shared if the other part, which may be
 * NULL, has it. */
GRefString *part_record_word(const Bs2mimePart *other, const char *word);
