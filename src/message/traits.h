/* What a part's header says about its content. */
#ifndef MESSAGE_TRAITS_H
#define MESSAGE_TRAITS_H

#include "message/entity.h"

typedef struct {
    char *type;                    /* in lower case; the default if the header names none */
    char *label;                   /* NULL for none */
    char *encoding_name;           /* in lower case */
    GMimeContentEncoding encoding; /* DEFAULT for one that is not known */
    const char *flaw;              /* why readers may differ on the above; NULL if they agree */
    gboolean has_type;
    gboolean is_signed, is_encrypted; /* by any of its types */
} Traits;

/* Of two labels, it gives one that is EBCDIC. */
Traits traits_read(const Entity *entity, const Header *header, const Bs2mimeOptions *options);
void traits_clear(Traits *traits);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Traits, traits_clear)

/* As UTF-8; NULL for none. */
char *traits_file_name(const Header *header);

#endif
