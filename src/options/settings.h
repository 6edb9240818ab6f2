/* What the rest of the library asks of the table of options. */
#pragma once

#include <glib.h>

/* Whether its value is free text, such as a charset's name, and not a choice or a number. */
gboolean setting_takes_name(const char *name);
