/* Many files in one run: all below a directory, or several that are named. */
#pragma once

#include "mailbox/run/run.h"

/* The tree is run->name, and `output` is as for maildir_convert(). */
gboolean tree_convert(Run *run, const char *output, GError **error);

/* In their places. A directory is a tree if the options say so, and else a Maildir. */
gboolean tree_convert_named(Run *run, const char *const *paths, GError **error);

/* For a progress bar. */
guint64 tree_count_files(const char *path);
