/* Plain text, without MIME. */
#pragma once

#include "io/input.h"
#include "options/options.h"

/* At a fault that the options do not excuse, what precedes it is written. `name` may be NULL. */
gboolean text_convert(Input *input, const char *name, Sink *sink, const Bs2mimeOptions *options,
                      GError **error);
