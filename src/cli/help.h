/* What the command says about itself. */
#pragma once

#include "cli/option-table.h"

/* `command` is NULL for the overview. */
char *help_text(const Command *command);

/* Such as "bs2mime text SYSLST", for a file or a directory that was given with no command. */
char *help_command_for(const char *path);
