/* One file of plain text, without MIME. */
#pragma once

#include "io/input.h"
#include "mailbox/run/run.h"

/* At a fault that the options do not excuse, what precedes it is written. */
gboolean text_convert(const Run *run, Input *input, Sink *sink, GError **error);
