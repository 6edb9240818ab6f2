/* Which parts are decoded, by their labels. */
#pragma once

#include "message/part/part.h"

/* In the order in which they are asked, up to NULL. The last always decides. */
extern const PartRule decoding_rules[];

/* Of several labels, one for EBCDIC is the one to heed. */
void labels_prefer_ebcdic(ContentFields *content, const Bs2mimeOptions *options);

/* ASCII counts too. */
gboolean label_is_utf8(const char *label);

/* Whether iconv knows it. */
gboolean label_is_usable(const char *label);

/* The EBCDIC table that the part's label names; NULL for none. */
const Charset *label_table(const Part *part);

/* The type that a part gets as it is converted; NULL if it keeps its own. */
const char *label_new_type(const ContentFields *content, gboolean encodes);
