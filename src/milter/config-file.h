/* The configuration file: one group for each rule, in order. */
#ifndef MILTER_CONFIG_FILE_H
#define MILTER_CONFIG_FILE_H

#include "milter/rules.h"

/* Returns the rules. An error names the file, the line and the cause. */
GPtrArray *config_file_load(const char *path, GError **error);

#endif
