/* How a part's conversion is noted, and how a replay repeats it. */
#pragma once

#include "message/part/part.h"

/* Of a part that is converted; it leaves the charset to the trace. */
ReadingNote replay_note(const Part *part);

/* The first rule for a part that has a twin. If it selects the part, the pipeline is settled. */
Decision replay_select(Part *part);
