/* One file of plain text, without MIME. */
#pragma once

#include "io/input.h"
#include "mailbox/run/run.h"

/* At a fault that the options do not excuse, what precedes it is written. */
gboolean text_convert(const Run *run, Input *input, Sink *sink, GError **error);

/* Fails if the text could not be converted, and else hands on a report that has something to say.
 */
gboolean text_report(const Job *job, GError **error);
