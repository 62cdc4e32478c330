/* A bound UDP socket, and those who hear its packets. */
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
