/* Prints camrigctl.1 for the build. */
#include <stdio.h>

#include "clients/cli/help.h"

int main(void) {
    help_print_manual();
    return fflush(stdout) != 0;
}
