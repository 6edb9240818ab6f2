/* Options that make no sense together. */
#pragma once

#include "options/options.h"

gboolean options_check(const Bs2mimeOptions *options, Bs2mimeAction action, GError **error);
