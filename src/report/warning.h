/* What one line of warning was made from. */
#pragma once

#include "options/hint.h"

struct Bs2mimeWarning {
    char **causes;
    char *part; /* NULL for none */
    char *text;
    Hint *hint;
};

/* `causes` are words with spaces between them. It references the hint, which may be NULL. */
Bs2mimeWarning *warning_new(const char *causes, const char *part, const char *text,
                            const Hint *hint);
