/* Whether one message or file is a conversion of another: it is converted again, as the result says
 * that it was, and the bytes are compared. */
#pragma once

#include "message/plan/job.h"

/* Fills the job's report with the converted parts, or with a warning. Fails only if either cannot
 * be read. *encodes, which threads may share, says which direction to try first. */
gboolean proof_check(const Job *job, Span old, Span new, int *encodes, GError **error);

/* For that: the options that `verify` was given, without limits, and with nothing that adds to a
 * result. */
Bs2mimeOptions *proof_options(const Bs2mimeOptions *given);
