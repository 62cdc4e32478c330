/* camrigd's flags and their CAMRIG_* twins. A flag wins over its twin. */
#pragma once

#include <stdio.h>

#include "protocol/base/problem.h"

/* NULL-terminated. In the environment the items are separated by spaces. */
struct text_list {
    char **items;
    size_t count;
};

struct settings {
    char *listen;
    char *state;
    double rate;
    char *scene;
    char *token_file;
    bool no_auth;
    struct text_list allowed_origins;
    struct text_list allowed_hosts;
    struct text_list inputs;
    struct text_list outputs;
    char *etcd;
    char *advertise;
    bool no_io_uring;
    bool routes;
    bool help;
    bool version;
};

/* Finish the settings whether or not this succeeds. */
bool settings_init(struct settings *settings, int argc, char **argv, struct problem *problem);
void settings_finish(struct settings *settings);

void settings_print_help(FILE *out);
