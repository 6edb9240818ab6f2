/* The rules for a host file that stays in the message beside its text. */
#pragma once

#include "message/part/part.h"

#define KEPT_FIELD "X-Bs2mime-Original"
#define KEPT_VALUE "kept"

/* A rule: one that an earlier run has kept is done with. */
Decision kept_original_leave(Part *part);

/* A check: if the part is to be kept so, it gets a boundary. */
Decision kept_original_check(Part *part);

/* The same, whatever the options say. The part must be open. */
Decision kept_original_choose_boundary(Part *part);
