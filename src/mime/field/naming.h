/* A part's file name and its disposition, as they are changed. */
#pragma once

#include "mime/field/params.h"

/* The text of a value with encoded words, in UTF-8. NULL unless all of it can be read exactly. */
GString *naming_read_words(const char *value, gsize size);

/* Likewise for a parameter in any form. */
GString *naming_read_param(const Param *param);

/* "name" for Content-Type, and "filename" for Content-Disposition; else NULL. */
const char *naming_param_of(const Field *field);

/* The parameter of that name that readers go by; NULL for none. */
Param *naming_find(const Params *params, const char *name);

/* Drops the others of its name, once it has a replacement. */
void naming_drop_twins(const Params *params, const Param *param);

/* A parameter, from the fold before it. */
char *naming_format(const char *param, const char *text, const char *newline);

/* The part's name; NULL if it has none, or if that cannot be read exactly. */
GString *header_read_name(const Header *header);

/* In each field that has one. */
void header_rename(Header *header, const GString *name);

/* Its parameters stay. */
void header_set_disposition(Header *header, const char *disposition);
