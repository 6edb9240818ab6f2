/* The one place where a part is decided on, for every front end. */
#pragma once

#include "message/part/part.h"

#define TRACE_FIELD "X-MIME-Autoconverted"

/* Applies the rules for labels, and then the checks on the content. The decision is a final one. */
Decision decide(Part *part);

/* The name of the charset that a converted part is read as. */
const char *decision_source_name(const Part *part);
