/* The command line, and the CAMRIG_* variables for the options that it leaves out. */
#pragma once

#include <stddef.h>

#include "clients/cli/commands.h"
#include "protocol/base/problem.h"

enum {
    MAX_NUMBERS = 6
};

struct option_value {
    const char *text; /* NULL if it is not given, or is a switch that is off */
    double numbers[MAX_NUMBERS];
    size_t count;
};

struct arguments {
    const struct command *command; /* NULL only with --help or --version */
    char **operands;               /* NULL-terminated */
    size_t count;
    struct option_value options[OPTION_COUNT];
};

/* Points into `argv` and the environment. Finish the arguments whether or not this succeeds. */
bool arguments_init(struct arguments *arguments, int argc, char **argv, struct problem *problem);
void arguments_finish(struct arguments *arguments);

/* Reads a plain decimal number, and returns where it ends, or NULL. */
const char *scan_number(const char *text, double *value);
