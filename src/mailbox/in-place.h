/* An mbox or a message file, converted in its place. */
#pragma once

#include "mailbox/run.h"

/* The file is run->name. At every moment that name has all the old content, or all the new. */
gboolean in_place_convert(Run *run, GError **error);
