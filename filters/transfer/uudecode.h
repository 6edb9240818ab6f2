/* Uuencoded content. GMime's decoder drops whatever surrounds "begin" and "end" without a word. */
#pragma once

#include "filters/filter.h"

/* A malformed line, text before "begin" or after "end", and a missing "end" are faults. */
GMimeFilter *uudecoder_new(FaultPolicy policy);
