/* A TCP connection to a tracker's server, which is made again whenever it fails or ends. */
#pragma once

#include <uv.h>

#include "protocol/base/problem.h"

struct connection_events {
    /* Returns false, with the reason, to end this connection. */
    bool (*received)(void *context, const uint8_t *bytes, size_t length, struct problem *problem);
    /* An attempt has failed, or a connection has ended. */
    void (*lost)(void *context, const char *reason);
};

struct server_connection;

/* `address` is a well-formed HOST:PORT. It and the greeting, which opens each connection, must
 * outlive this. The server is expected to answer the greeting. */
struct server_connection *server_connection_create(uv_loop_t *loop, const char *address,
                                                   uv_buf_t greeting,
                                                   const struct connection_events *events,
                                                   void *context);
/* Takes NULL. Not from one of its own events. */
void server_connection_destroy(struct server_connection *connection);
