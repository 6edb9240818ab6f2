/* The one place where a part is decided on, for every front end. */
#pragma once

#include "message/part/part.h"

#define TRACE_FIELD "X-MIME-Autoconverted"

/* Applies the rules for labels, and then the checks on the content. The outcome is a final one. */
Outcome decide(Part *part);

/* The names of the charsets that a converted part is read as, and written in. */
const char *decision_source_name(const Part *part);
const char *decision_target_name(const Part *part);
