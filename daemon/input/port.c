#include "daemon/input/port.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "daemon/base/timer.h"
#include "daemon/net/address.h"
#include "protocol/base/alloc.h"

enum {
    LARGEST_DATAGRAM = 65536,
    PACKETS_A_CALL = 4,
    /* A flood gets this much of each turn of the loop, so that all else goes on. */
    PACKETS_A_TURN = 512,
    BYTES_A_TURN = 65536,
    /* A full socket drops the newest packets, which are the ones that matter. */
    WANTED_SOCKET_BYTES = 1 << 20,
};

struct port {
    uv_poll_t poll;
    int fd;
    struct list listeners;
    uint8_t datagrams[PACKETS_A_CALL][LARGEST_DATAGRAM];
};

static struct port_listener *listener_at(struct list *link) {
    return CONTAINER_OF(link, struct port_listener, link);
}

/* Hands on a few packets, and adds their sizes to `bytes`. Returns whether more may be waiting: as
 * it asks for several, a lone packet needs no second system call to prove that it is alone. */
static bool receive_some(struct port *port, size_t *bytes) {
    struct sockaddr_storage senders[PACKETS_A_CALL];
    struct iovec rooms[PACKETS_A_CALL];
    struct mmsghdr packets[PACKETS_A_CALL];
    for (int i = 0; i < PACKETS_A_CALL; i++) {
        rooms[i] = (struct iovec){port->datagrams[i], LARGEST_DATAGRAM};
        packets[i].msg_hdr = (struct msghdr){.msg_name = &senders[i],
                                             .msg_namelen = sizeof senders[i],
                                             .msg_iov = &rooms[i],
                                             .msg_iovlen = 1};
    }
    int count = recvmmsg(port->fd, packets, PACKETS_A_CALL, 0, NULL);
    for (int i = 0; i < count; i++) {
        *bytes += packets[i].msg_len;
        list_for_each (link, &port->listeners) {
            struct port_listener *listener = listener_at(link);
            listener->received(listener, port->datagrams[i], packets[i].msg_len, &senders[i]);
        }
    }
    return count == PACKETS_A_CALL;
}

/* libuv's own UDP handle does not say when a burst has ended, unless it is a short one. */
static void on_readable(uv_poll_t *poll, int status, int events) {
    (void)status;
    (void)events;
    struct port *port = poll->data;
    size_t bytes = 0;
    for (int packets = 0; packets < PACKETS_A_TURN; packets += PACKETS_A_CALL) {
        if (!receive_some(port, &bytes) || bytes >= BYTES_A_TURN) {
            break;
        }
    }
    list_for_each (link, &port->listeners) {
        listener_at(link)->drained(listener_at(link));
    }
}

/* Returns -1 and leaves errno on failure. Without SO_REUSEADDR, which for UDP would let two
 * programs take each other's packets unnoticed. */
static int bind_socket(struct sockaddr_storage *address) {
    int fd = socket(address->ss_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return -1;
    }
    socklen_t length = address_length(address);
    if (bind(fd, (struct sockaddr *)address, length) != 0 ||
        getsockname(fd, (struct sockaddr *)address, &length) != 0) {
        int error = errno;
        close(fd);
        errno = error;
        return -1;
    }
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){WANTED_SOCKET_BYTES}, sizeof(int));
    return fd;
}

struct port *port_open(uv_loop_t *loop, struct sockaddr_storage *address, struct problem *problem) {
    char text[ADDRESS_TEXT_SIZE];
    address_format(address, text);
    int fd = bind_socket(address);
    if (fd < 0) {
        problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "cannot listen for UDP on %s: %s", text,
                    strerror(errno));
        return NULL;
    }
    struct port *port = must_alloc(sizeof *port);
    port->fd = fd;
    list_init(&port->listeners);
    uv_poll_init(loop, &port->poll, fd);
    port->poll.data = port;
    uv_poll_start(&port->poll, UV_READABLE, on_readable);
    return port;
}

void port_add_listener(struct port *port, struct port_listener *listener) {
    list_append(&port->listeners, &listener->link);
}

void port_remove_listener(struct port *port, struct port_listener *listener) {
    list_remove(&listener->link);
    if (list_is_empty(&port->listeners)) {
        handle_close_and_free(&port->poll);
        close(port->fd);
    }
}
