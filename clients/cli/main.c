#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "clients/cli/cli.h"
#include "clients/cli/help.h"

int main(int argc, char **argv) {
    struct cli cli = {0};
    struct problem problem = {0};
    if (!arguments_init(&cli.arguments, argc, argv, &problem)) {
        cli_usage(&cli, "%s", problem.detail);
    } else if (cli_option(&cli, OPTION_HELP)) {
        help_print(cli.arguments.command);
    } else if (cli_option(&cli, OPTION_VERSION)) {
        puts("camrigctl " CAMRIG_VERSION);
    } else {
        cli.arguments.command->run(&cli);
    }
    if ((fflush(stdout) != 0 || ferror(stdout)) && cli.exit_status == EXIT_SUCCESS) {
        cli_fail(&cli, "output", "cannot write the output: %s", strerror(errno));
    }
    endpoint_finish(&cli.endpoint);
    arguments_finish(&cli.arguments);
    return cli.exit_status;
}
