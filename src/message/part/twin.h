/* In a replay, the entity of the model that stands where one of the input does, and what its header
 * says was done. Nothing in it is trusted: if it lies, the replay gives other bytes. */
#pragma once

#include "message/plan/job.h"
#include "mime/content-fields.h"

typedef struct {
    const Entity *entity; /* the one with the text, which is a child if the original was kept too */
    Header outer, inner;  /* the second is that child's; else it has no fields */
    guint first_new;      /* of the outer's fields, the first that the input lacks */
    ContentFields content;
    gboolean is_converted;
    gboolean is_unpacked; /* then the child is the part as it came, and its members' texts follow */
    gboolean is_explicit; /* the source and the note say all, so nothing is to be decided */
    char *source;         /* the charset that its trace names; NULL for none */
    ReadingNote note;
    Bs2mimeOptions *options, *field_options;
} Twin;

/* `entity`, `header` and `content` are the input's. */
gboolean twin_read(Twin *twin, const Entity *model, const Job *job, const Entity *entity,
                   const Header *header, const ContentFields *content, GError **error);
void twin_clear(Twin *twin);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Twin, twin_clear)

/* Whether the input's field of this index is another in the twin. */
gboolean twin_changes_field(const Twin *twin, const Header *header, guint index);

/* Appends the fields in which it tells of the conversion: those of the outer header, or of the
 * child's. */
void twin_copy_trace(const Twin *twin, gboolean is_inner, Header *header);

/* Its content. NULL after a read error. */
Source *twin_read_content(const Twin *twin, GError **error);

/* The options under which the job's model says that its input was translated. NULL after a read
 * error. */
Bs2mimeOptions *twin_translation_options(const Job *job, GError **error);
