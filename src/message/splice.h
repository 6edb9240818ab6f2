/* The input, with the planned changes in place of the bytes that they replace. */
#pragma once

#include "message/plan/plan.h"

/* For a plan whose tree was parsed from the input. */
extern const BodyAccess spliced_bodies;

/* Writes all of `input`, within which the plan's message lies. */
gboolean splice_write(const Plan *plan, Span input, Sink *sink, GError **error);
