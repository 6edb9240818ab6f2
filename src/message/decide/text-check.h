/* Rules that keep what is meant for a host but is no text to encode, whatever its type says. */
#pragma once

#include "message/part/part.h"

Decision text_check_start(Part *part);

/* After the dry run: what cannot be converted may be binary data behind a start of text. */
Decision text_check_rest(Part *part);

/* A file has no label that would tell a second run that the first has converted it. */
Decision text_check_converted(Part *part);
