/* The structure that a text has, where no type says so. */
#pragma once

#include "filters/spelling/markup.h"

/* `text` is its start, in UTF-8, and `name` its file's name or NULL. */

/* With `is_sure`, only a name, a declaration or <html> counts. */
Markup syntax_find_markup(const char *text, const char *name, gboolean is_sure);

/* Whether it may be CSV or TSV. To be wrong costs prose no more than its double quotes, so a little
 * evidence will do. */
gboolean syntax_may_be_table(const char *text, const char *name);
