#include "tests/bench/limits/capped.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "protocol/base/alloc.h"

void start_capped(struct server *server, const char *program) {
    server_start_camrigd(server, program, NULL);
    rlim_t cap = (rlim_t)MEMORY_CAP_MIB << 20;
    if (prlimit(server->process.id, RLIMIT_DATA, &(struct rlimit){cap, cap}, NULL)) {
        run_fail("cannot cap the daemon's memory");
    }
}

double peak_mib(const struct server *server) {
    char *path = must_format("/proc/%d/status", server->process.id);
    FILE *status = must_exist(fopen(path, "r"));
    char line[256];
    double peak = 0;
    while (fgets(line, sizeof line, status)) {
        peak = strncmp(line, "VmHWM:", 6) == 0 ? strtod(line + 6, NULL) / 1024 : peak;
    }
    fclose(status);
    free(path);
    return peak;
}
