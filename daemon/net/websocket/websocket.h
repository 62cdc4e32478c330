/* WebSocket connections, from the end of the handshake on. */
#pragma once

#include "daemon/net/context.h"

struct websockets;

struct websockets *websockets_create(struct net_context *net, bool use_io_uring);
void websockets_destroy(struct websockets *websockets);

/* Takes over the socket. `early` is what the client sent right after its request. */
void websockets_adopt(struct websockets *websockets, int fd, enum role role, uint64_t token_mark,
                      const char *url, const char *early, size_t early_length);

/* Tells every client that the daemon is going away. Each is gone once it has been sent that. */
void websockets_close_all(struct websockets *websockets);

size_t websockets_count(const struct websockets *websockets);
bool websockets_use_io_uring(const struct websockets *websockets);
