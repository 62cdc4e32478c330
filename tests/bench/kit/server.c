#include "tests/bench/kit/server.h"

#include <errno.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"

const char *server_folder(struct server *server) {
    if (!server->folder) {
        const char *parent = getenv("TMPDIR");
        server->folder = must_format("%s/camrig-bench-XXXXXX", parent ? parent : "/var/tmp");
        if (!mkdtemp(server->folder)) {
            run_fail("cannot make %s: %s", server->folder, strerror(errno));
        }
    }
    return server->folder;
}

void server_start(struct server *server, const char *const *arguments) {
    process_start(&server->process, arguments, CORE_SERVER);
    const char *port = process_await(&server->process, "listening on http://127.0.0.1:", 20);
    server->port = (int)strtol(port, NULL, 10);
}

void server_start_camrigd(struct server *server, const char *program, const char *const *flags) {
    const char *arguments[32] = {program, "--listen", "127.0.0.1:0", "--state",
                                 server_folder(server)};
    for (size_t count = 5; flags && *flags; count++) {
        if (count + 1 == ARRAY_LENGTH(arguments)) {
            run_fail("too many flags for %s", program);
        }
        arguments[count] = *flags++;
    }
    server_start(server, arguments);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status;
    (void)type;
    (void)walk;
    return remove(path);
}

void server_finish(struct server *server) {
    process_stop(&server->process, SIGTERM);
    if (server->folder) {
        nftw(server->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
        free(server->folder);
    }
    *server = (struct server){0};
}
