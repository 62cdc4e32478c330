/* Closing a socket with unread input resets it, and the peer then loses our last words. So a socket
 * that is done with is read to its end here first, for a short while. */
#pragma once

#include <uv.h>

struct linger_list;

struct linger_list *linger_create(uv_loop_t *loop);
void linger_destroy(struct linger_list *linger);

/* Takes over the socket, which nothing may be polling. */
void linger_close(struct linger_list *linger, int fd);

size_t linger_count(const struct linger_list *linger);
