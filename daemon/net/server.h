/* Accepts connections on one port, for HTTP and WebSocket alike, and keeps their number in bounds.
 */
#pragma once

#include "daemon/api/api.h"

struct server;

/* A listening socket for "HOST:PORT", or -1 and a problem. */
int server_listen(const char *host_and_port, struct problem *problem);

/* Takes over the listening socket. NULL and a problem if it cannot start. */
struct server *server_create(struct api *api, int listener, bool use_io_uring,
                             struct problem *problem);
void server_destroy(struct server *server);

/* Accepts no more, says goodbye to WebSocket clients, and calls `closed` when all has been sent, or
 * after a second. */
void server_close(struct server *server, void (*closed)(void *context), void *context);
