/* Two mboxes, message by message. */
#pragma once

#include "mailbox/verify/verifier.h"

gboolean verify_mboxes(Verifier *verifier, Side *old, Side *new, GError **error);
