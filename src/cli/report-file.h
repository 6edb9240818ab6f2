/* The file of --report. */
#pragma once

#include <stdio.h>

#include "cli/arguments.h"

/* Opens it to append whole lines, and tells the arguments' options to keep it out of a tree.
 * Refuses a file that is, or would be taken for, part of the input or the output. */
FILE *report_file_open(const Arguments *arguments, GError **error);
