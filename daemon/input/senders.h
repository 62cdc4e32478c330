/* The addresses that an input listens to. `struct senders allowed = {0}` lets everyone in. */
#pragma once

#include <netinet/in.h>
#include <stddef.h>

#include "protocol/base/problem.h"

enum {
    MAX_SENDERS = 32
};

/* An IPv4 one is kept in its IPv6 wrapping. */
struct network {
    struct in6_addr address;
    int prefix_bits;
};

struct senders {
    struct network networks[MAX_SENDERS];
    size_t count;
};

/* `text` is a numeric address, with a prefix length if wanted: 10.0.0.7, 10.0.0.0/24, fd00::/8. */
bool senders_add(struct senders *senders, const char *text, struct problem *problem);

bool senders_admit(const struct senders *senders, const struct sockaddr_storage *sender);
