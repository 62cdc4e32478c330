/* camrigd under a memory cap. An allocation beyond it fails, which ends the daemon and the run. */
#pragma once

#include "tests/bench/kit/server.h"

enum {
    MEMORY_CAP_MIB = 512
};

void start_capped(struct server *server, const char *program);

/* The most that it has had resident. */
double peak_mib(const struct server *server);
