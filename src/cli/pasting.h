/* Rules that the user can paste into a file. */
#pragma once

#include "cli/arguments.h"

/* The part rules of a warning's hint, with `margin` before each line. Empty for none. */
char *pasting_for_warning(const Bs2mimeWarning *warning, const char *margin);

/* Notes the report's part rules in a tree of strings, which holds a few hundred at most. */
void pasting_collect(GTree *rules, const Bs2mimeReport *report);

/* Appends those as comments, and a rule for all else with the options given and these charsets. */
void pasting_add_file(GString *text, GTree *rules, const Arguments *arguments, GStrv expected);
