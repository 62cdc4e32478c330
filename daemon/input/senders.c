#include "daemon/input/senders.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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
