/* Spells what people read in one header field in plain ASCII, for a host that decodes no words. */
#pragma once

#include "mime/field/header.h"
#include "recode/header-text.h"

/* Returns the field's new value, which a fatal problem makes void; NULL if it needs none. An
 * address never changes, and a spelling never becomes syntax. */
GString *field_to_ascii(const Field *field, const char *newline, const Bs2mimeOptions *options,
                        FieldProblem *problem);
