/* The one place where a part is decided on, for every front end. */
#pragma once

#include "message/part/part.h"

/* Applies the rules for labels, and then the checks on the content. The decision is a final one. */
Decision decide(Part *part);
