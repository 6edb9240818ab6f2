/* Base64. GMime's decoder skips damage without a word, and both its directions take a byte at a
 * time. */
#pragma once

#include "filters/filter.h"

/* White space is skipped. Any other stray byte, data after the padding and an unfinished group are
 * faults. */
GMimeFilter *base64_decoder_new(FaultPolicy policy);

/* The last line gets a line end only with `closes_line`. */
GMimeFilter *base64_encoder_new(gboolean crlf, gboolean closes_line);
