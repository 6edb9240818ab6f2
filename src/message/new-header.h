/* What a part's header says once it is converted. */
#pragma once

#include "message/part/part.h"

/* For a part that is converted or relabelled. `header` is its own, or that of its text in a bundle.
 */
void new_header_describe(const Part *part, Bs2mimePartAction action, Header *header);

/* Adds the field that tells of a conversion, unless the options say not to. */
void new_header_add_trace(Header *header, const Bs2mimeOptions *options, const char *from,
                          const char *to, const Candidates *recognised);
