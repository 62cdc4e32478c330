#include "daemon/input/port.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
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

enum {
    IPV4_BITS = 32,
    IPV6_BITS = 128
};

static struct in6_addr wrap_ipv4(struct in_addr ipv4) {
    struct in6_addr wrapped = {.s6_addr = {[10] = 0xff, [11] = 0xff}};
    memcpy(&wrapped.s6_addr[12], &ipv4, sizeof ipv4);
    return wrapped;
}

static bool parse_network(const char *text, struct network *network) {
    int host_length = (int)strcspn(text, "/");
    char host[INET6_ADDRSTRLEN + 1];
    snprintf(host, sizeof host, "%.*s", host_length, text);
    struct in_addr ipv4;
    long most_bits = IPV6_BITS;
    if (inet_pton(AF_INET, host, &ipv4) == 1) {
        network->address = wrap_ipv4(ipv4);
        most_bits = IPV4_BITS;
    } else if (inet_pton(AF_INET6, host, &network->address) != 1) {
        return false;
    }

    long bits = most_bits;
    if (text[host_length]) {
        const char *digits = text + host_length + 1;
        char *end;
        bits = strtol(digits, &end, 10);
        if (end == digits || *end || bits < 0 || bits > most_bits) {
            return false;
        }
    }
    network->prefix_bits = (int)(bits + IPV6_BITS - most_bits);
    return true;
}

bool senders_add(struct senders *senders, const char *text, struct problem *problem) {
    if (senders->count == MAX_SENDERS) {
        return problem_set(problem, PROBLEM_LIMIT, NULL, "there can be at most %d addresses",
                           MAX_SENDERS);
    }
    if (!parse_network(text, &senders->networks[senders->count])) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "\"%s\" is not an IP address or network, such as 10.0.0.7 or "
                           "10.0.0.0/24",
                           text);
    }
    senders->count++;
    return true;
}

static bool network_holds(const struct network *network, const struct in6_addr *address) {
    int bytes = network->prefix_bits / 8;
    int bits = network->prefix_bits % 8;
    const uint8_t *ours = network->address.s6_addr;
    const uint8_t *theirs = address->s6_addr;
    return memcmp(ours, theirs, bytes) == 0 &&
           (bits == 0 || (ours[bytes] ^ theirs[bytes]) >> (8 - bits) == 0);
}

bool senders_admit(const struct senders *senders, const struct sockaddr_storage *sender) {
    struct in6_addr address = sender->ss_family == AF_INET
                                  ? wrap_ipv4(((const struct sockaddr_in *)sender)->sin_addr)
                                  : ((const struct sockaddr_in6 *)sender)->sin6_addr;
    for (size_t i = 0; i < senders->count; i++) {
        if (network_holds(&senders->networks[i], &address)) {
            return true;
        }
    }
    return senders->count == 0;
}
