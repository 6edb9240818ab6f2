/* A word of a command that is shown. */
#pragma once

#include <glib.h>

/* Adds a space and the word: quoted for a shell, and harmless on a terminal. */
void shell_add_word(GString *line, const char *word);
