/* --help and the manual page, from the tables of commands and options. */
#pragma once

#include "clients/cli/commands.h"

/* Both print to standard output. NULL gives the help for all commands. */
void help_print(const struct command *command);
void help_print_manual(void);
