/* A server under test: a process on the server's core, a loopback port and a scratch folder. */
#pragma once

#include "tests/bench/kit/process.h"

/* `struct server server = {0}` is one that has not started. */
struct server {
    struct process process;
    int port;
    char *folder;
};

/* Its scratch folder, made at first use. It is under $TMPDIR or else /var/tmp, since /tmp may
 * not be a disk. A run that fails leaves it there. */
const char *server_folder(struct server *server);

/* Runs `arguments` and waits for its line "listening on http://127.0.0.1:PORT". */
void server_start(struct server *server, const char *const *arguments);

/* Starts camrigd with its state in the scratch folder, on a port that it picks. `flags` is NULL or
 * ends with NULL. After process_stop() this starts it again on the same state. */
void server_start_camrigd(struct server *server, const char *program, const char *const *flags);

/* Ends the process and removes the folder. */
void server_finish(struct server *server);
