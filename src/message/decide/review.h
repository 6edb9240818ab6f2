/* What a run of the pipeline has shown: whether the part must be kept, and what to warn of. */
#pragma once

#include "message/part/part.h"

Decision review_run(Part *part);

/* Only what was lost, or what stopped it. */
Decision review_losses(Part *part);
