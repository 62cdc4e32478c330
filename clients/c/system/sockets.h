/* Sockets that never block, on Winsock and POSIX alike. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef intptr_t socket_id;

enum {
    NO_SOCKET = -1,
    MOST_ADDRESSES = 8
};

struct addresses {
    size_t count;
    struct {
        size_t length;
        uint64_t bytes[16]; /* a sockaddr_storage */
    } items[MOST_ADDRESSES];
};

/* What a transfer returns in place of a count. */
enum {
    TRANSFER_BLOCKED = 0,
    TRANSFER_ENDED = -1
};

/* Lets any thread end a sockets_wait(). The other functions need one to exist. */
struct waker {
    socket_id reader, writer;
};

/* On failure there is nothing to finish. */
bool waker_init(struct waker *waker);
void waker_finish(struct waker *waker);
void waker_wake(const struct waker *waker);

/* Blocks, unless `numeric_only`. False if there is no address. */
bool addresses_find(struct addresses *addresses, const char *name, int port, bool numeric_only);

/* Starts a TCP connection. NO_SOCKET comes with a `failure`. */
socket_id socket_connect(const struct addresses *addresses, size_t index, int *failure);

/* Whether the attempt has ended. `failure` is then 0 if it succeeded. */
bool socket_is_settled(socket_id socket, int *failure);
const char *socket_failure_text(int failure);

/* Takes NO_SOCKET. */
void socket_close(socket_id socket);

ptrdiff_t socket_send(socket_id socket, const void *bytes, size_t length);
ptrdiff_t socket_receive(socket_id socket, void *bytes, size_t room);

/* Sleeps until the waker is woken, `seconds` have passed, or one of at most MOST_ADDRESSES sockets
 * has failed, can be read or, if `to_write`, can be written. */
void sockets_wait(const struct waker *waker, const socket_id *sockets, size_t count, bool to_write,
                  double seconds);
