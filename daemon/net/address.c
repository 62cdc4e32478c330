#include "daemon/net/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

static bool is_port(const char *text) {
    size_t digits = strspn(text, "0123456789");
    return digits >= 1 && digits <= 5 && !text[digits] && strtol(text, NULL, 10) <= 65535;
}

const struct addrinfo *address_preferred(const struct addrinfo *found) {
    const struct addrinfo *each = found;
    while (each->ai_family != AF_INET && each->ai_next) {
        each = each->ai_next;
    }
    return each->ai_family == AF_INET ? each : found;
}

static bool resolve(const char *host, const char *port, struct sockaddr_storage *address,
                    struct problem *problem) {
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found;
    int error = getaddrinfo(*host ? host : "0.0.0.0", port, &hints, &found);
    if (error) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "cannot resolve \"%s\": %s", host,
                           gai_strerror(error));
    }
    const struct addrinfo *chosen = address_preferred(found);
    *address = (struct sockaddr_storage){0};
    memcpy(address, chosen->ai_addr, chosen->ai_addrlen);
    freeaddrinfo(found);
    return true;
}

bool address_parse(const char *text, struct sockaddr_storage *address, struct problem *problem) {
    const char *colon = strrchr(text, ':');
    size_t length = colon ? (size_t)(colon - text) : 0;
    bool is_bracketed = length >= 2 && text[0] == '[' && text[length - 1] == ']';
    if (!colon || !is_port(colon + 1) || (!is_bracketed && memchr(text, ':', length))) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "\"%s\" is not HOST:PORT, such as 127.0.0.1:7460 or [::1]:7460", text);
    }
    char *host = must_exist(is_bracketed ? strndup(text + 1, length - 2) : strndup(text, length));
    bool resolved = resolve(host, colon + 1, address, problem);
    free(host);
    return resolved;
}

socklen_t address_length(const struct sockaddr_storage *address) {
    return address->ss_family == AF_INET6 ? sizeof(struct sockaddr_in6)
                                          : sizeof(struct sockaddr_in);
}

/* An IPv6 socket shows an IPv4 peer in a wrapping, which this takes off. */
static bool as_ipv4(const struct sockaddr_storage *address, struct sockaddr_in *ipv4) {
    const struct sockaddr_in6 *ipv6 = (const struct sockaddr_in6 *)address;
    if (address->ss_family == AF_INET6 && IN6_IS_ADDR_V4MAPPED(&ipv6->sin6_addr)) {
        *ipv4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = ipv6->sin6_port};
        memcpy(&ipv4->sin_addr, &ipv6->sin6_addr.s6_addr[12], sizeof ipv4->sin_addr);
        return true;
    }
    memcpy(ipv4, address, sizeof *ipv4);
    return address->ss_family == AF_INET;
}

void address_format(const struct sockaddr_storage *address, char text[ADDRESS_TEXT_SIZE]) {
    const struct sockaddr_in6 *ipv6 = (const struct sockaddr_in6 *)address;
    struct sockaddr_in ipv4;
    char host[INET6_ADDRSTRLEN];
    if (as_ipv4(address, &ipv4)) {
        inet_ntop(AF_INET, &ipv4.sin_addr, host, sizeof host);
        snprintf(text, ADDRESS_TEXT_SIZE, "%s:%d", host, ntohs(ipv4.sin_port));
    } else if (address->ss_family == AF_INET6) {
        inet_ntop(AF_INET6, &ipv6->sin6_addr, host, sizeof host);
        snprintf(text, ADDRESS_TEXT_SIZE, "[%s]:%d", host, ntohs(ipv6->sin6_port));
    } else {
        snprintf(text, ADDRESS_TEXT_SIZE, "unknown");
    }
}

bool address_is_loopback(const struct sockaddr_storage *address) {
    struct sockaddr_in ipv4;
    if (as_ipv4(address, &ipv4)) {
        return ntohl(ipv4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    }
    return address->ss_family == AF_INET6 &&
           IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
}
