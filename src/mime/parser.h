/* The parser: where each entity of a message lies in the input. */
#pragma once

#include "mime/entity.h"

typedef struct {
    Entity *root; /* the caller's to free; NULL past a limit, or if the parts overlap */
    Limit limit;
} ParseResult;

/* A message whose type can have no parts is one leaf, and GMime is not asked unless `always_asks`,
 * which exists to test that. */
gboolean mime_parse(ParseResult *parsed, Span message, const Limits *max, gboolean always_asks,
                    GError **error);
