/* What the command shows and records of each message: warnings, progress, the report, a summary. */
#pragma once

#include "cli/arguments.h"

typedef struct Reporter Reporter;

/* Makes itself the report function of the arguments' options. */
Reporter *reporter_new(const Arguments *arguments, GError **error);
void reporter_free(Reporter *reporter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Reporter, reporter_free)

/* If the reporter stopped the conversion or cannot finish its output, *error becomes the reason. */
void reporter_finish(Reporter *reporter, GError **error);
