/* A bound UDP socket, those who hear its packets, and those who may send them. */
#pragma once

#include <uv.h>

#include "protocol/base/list.h"
#include "protocol/base/problem.h"

struct port;

/* Neither callback may add or remove a listener. */
struct port_listener {
    void (*received)(struct port_listener *listener, const uint8_t *bytes, size_t length,
                     const struct sockaddr_storage *sender);
    /* All the packets that were waiting have been received, or as many as one turn allows. */
    void (*drained)(struct port_listener *listener);
    struct list link;
};

/* NULL and a problem if it cannot be bound. A port 0 in `address` becomes the one picked. Give it a
 * listener at once: it closes when its last one is removed. */
struct port *port_open(uv_loop_t *loop, struct sockaddr_storage *address, struct problem *problem);

void port_add_listener(struct port *port, struct port_listener *listener);
void port_remove_listener(struct port *port, struct port_listener *listener);

enum {
    MAX_SENDERS = 32
};

/* An IPv4 one is kept in its IPv6 wrapping. */
struct network {
    struct in6_addr address;
    int prefix_bits;
};

/* `struct senders allowed = {0}` lets everyone in. */
struct senders {
    struct network networks[MAX_SENDERS];
    size_t count;
};

/* `text` is a numeric address, with a prefix length if wanted: 10.0.0.7, 10.0.0.0/24, fd00::/8. */
bool senders_add(struct senders *senders, const char *text, struct problem *problem);

bool senders_admit(const struct senders *senders, const struct sockaddr_storage *sender);
