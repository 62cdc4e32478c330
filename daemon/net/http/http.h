/* libmicrohttpd, run inside the libuv loop, with no thread and no listening socket of its own. */
#pragma once

#include "daemon/net/websocket/websocket.h"

struct http;

/* NULL if libmicrohttpd does not start. */
struct http *http_create(struct net_context *net, struct websockets *websockets);
void http_destroy(struct http *http);

/* Takes over an accepted socket. */
void http_adopt(struct http *http, int fd, const struct sockaddr_storage *address);

/* Writes a whole response that ends the connection, past the library. */
void http_refuse_socket(int fd, const struct problem *problem);

size_t http_count(const struct http *http);

/* Whether any request that has arrived has yet to get all of its response. */
bool http_is_answering(const struct http *http);
