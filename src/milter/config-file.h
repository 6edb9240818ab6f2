/* The configuration file: one group for each rule, in order. */
#pragma once

#include "milter/rules.h"

/* Returns the rules. An error names the file, the line and the cause. */
GPtrArray *config_file_load(const char *path, GError **error);
