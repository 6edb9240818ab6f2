/* How a host file is read. */
#pragma once

#include "filters/recode.h"
#include "filters/records.h"

typedef struct {
    const Charset *charset; /* NULL if it is in doubt, or the text is not in a table's charset */
    Records records;        /* with the print control and the key */
    Newline newline;
} Reading;
