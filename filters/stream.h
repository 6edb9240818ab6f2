/* A GMimeStreamFilter for reading that behaves as other streams do. GMime's own returns 0 while its
 * filters hold data back, and gives its source's length and bounds as its own. */
#pragma once

#include <gmime/gmime.h>

/* Its length is -1, and a seek backwards reads it again from the start. */
GMimeStream *filtered_stream_new(GMimeStream *source);
