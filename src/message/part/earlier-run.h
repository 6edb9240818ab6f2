/* A part that an earlier run has converted stays, whatever the options say now. */
#pragma once

#include "message/part/part.h"

/* Warns if they name another reading than the one that its header records. */
void earlier_run_mention(const Part *part);
