/* Decoding of the EBCDIC in one header field: encoded words, and RFC 2231 parameters. */
#pragma once

#include "mime/field/header.h"
#include "recode/header-text.h"

/* Returns the field's new value, which a fatal problem makes void; NULL if it holds no EBCDIC. */
GString *field_decode(const Field *field, const char *newline, const Bs2mimeOptions *options,
                      FieldProblem *problem);

/* Whether nothing in it has a meaning, as in Subject. */
gboolean field_is_text(const Field *field);
