/* What a part's header says about its content. */
#pragma once

#include "mime/entity.h"

typedef struct {
    char *type;                    /* in lower case; the default if the header names none */
    char *label;                   /* NULL for none */
    GSList *other_labels;          /* those that differ from it, the last first */
    char *encoding_name;           /* in lower case */
    GMimeContentEncoding encoding; /* DEFAULT for one that is not known */
    const char *flaw;              /* why readers may differ on the above; NULL if they agree */
    gboolean has_type;
    gboolean is_signed, is_encrypted; /* by any of its types */
} ContentFields;

ContentFields content_fields_read(const Entity *entity, const Header *header);
void content_fields_clear(ContentFields *content);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ContentFields, content_fields_clear)

static inline gboolean content_is_text(const ContentFields *content)
{
    return g_str_has_prefix(content->type, "text/") || !strchr(content->type, '/');
}

static inline gboolean type_is_xml(const char *type)
{
    return g_str_has_suffix(type, "/xml") || g_str_has_suffix(type, "+xml");
}

static inline gboolean type_is_mail(const char *type)
{
    return strcmp(type, "message/rfc822") == 0 || strcmp(type, "message/global") == 0;
}

/* As UTF-8; NULL for none. */
char *header_file_name(const Header *header);

/* Printable, and without its angle brackets; NULL for none. */
char *header_message_id(const Header *header);
char *field_message_id(const Field *field);
