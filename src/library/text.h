/* Plain text, without MIME. */
#ifndef LIBRARY_TEXT_H
#define LIBRARY_TEXT_H

#include "io/input.h"
#include "message/options.h"

/* At a fault that the options do not excuse, what precedes it is written. `name` may be NULL. */
gboolean text_convert(Input *input, const char *name, Sink *sink, const Bs2mimeOptions *options,
                      GError **error);

#endif
