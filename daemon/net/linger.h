/* Closing a socket with unread input resets it, and the peer then loses our last words. So a socket
 * that is done with is read to its end here first, for a short while. */
#pragma once

#include <uv.h>

struct lingerer;

struct lingerer *linger_create(uv_loop_t *loop);
void linger_destroy(struct lingerer *linger);

/* Takes over the socket, which nothing may be polling. */
void linger_close(struct lingerer *linger, int fd);

size_t linger_count(const struct lingerer *linger);
