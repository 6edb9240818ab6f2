/* The one place that decides how a host file is read: from its bytes, its label and the options. */
#pragma once

#include "message/part/part.h"

/* What the options settle. */
ReadingRequest host_file_request(const Part *part, gboolean is_announced);

/* Chooses from the part's facts, and stores the choice in the part. */
const Choice *host_file_choose(Part *part, const ReadingRequest *request);

/* Chooses once, and returns the same choice from then on. */
const Choice *host_file_recognise(Part *part, gboolean is_announced);

/* Warns of one finding of the part's choice. */
Decision host_file_warn(Part *part, const Finding *finding);

/* A check. It settles the pipeline's reading, or keeps the part. */
Decision host_file_read(Part *part);
