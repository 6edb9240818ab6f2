/* What the rest of the library asks of the table of options. */
#pragma once

#include "bs2mime/bs2mime.h"

/* Whether its value is free text, such as a charset's name, and not a choice or a number. */
gboolean setting_takes_name(const char *name);

/* Gives the options, which own nothing, each value that was set in a rule's. A bare file gets only
 * those for `text`. */
void settings_lay(Bs2mimeOptions *options, const Bs2mimeOptions *top, Bs2mimeAction action);
