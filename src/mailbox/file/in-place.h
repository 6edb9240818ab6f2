/* An mbox or a message file, converted in its place. */
#pragma once

#include "io/path.h"
#include "mailbox/run/run.h"

/* Refuses a file that must not change under its name. */
gboolean in_place_check(const Path *place, GError **error);

/* The file is run->name. At every moment that name has all the old content, or all the new. */
gboolean in_place_convert(Run *run, GError **error);

/* Only clears away what a killed run has left beside the file. */
gboolean in_place_finish(Run *run, const Path *place, GError **error);
