/* Two directories, file by file. */
#pragma once

#include "mailbox/verify/verifier.h"

gboolean verify_trees(Verifier *verifier, const char *old, const char *new, GError **error);
