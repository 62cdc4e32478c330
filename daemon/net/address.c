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

static const struct addrinfo lookup_hints = {.ai_socktype = SOCK_STREAM,
                                             .ai_flags = AI_NUMERICSERV};

static struct sockaddr_storage take_preferred(struct addrinfo *found) {
    const struct addrinfo *chosen = address_preferred(found);
    struct sockaddr_storage address = {0};
    memcpy(&address, chosen->ai_addr, chosen->ai_addrlen);
    freeaddrinfo(found);
    return address;
}

static bool is_bracketed(const char *text, const char *colon) {
    return colon - text >= 2 && text[0] == '[' && colon[-1] == ']';
}

/* These two are for a text that address_check() takes. */
static const char *port_of(const char *text) {
    return strrchr(text, ':') + 1;
}

static char *copy_host(const char *text) {
    const char *colon = strrchr(text, ':');
    size_t length = colon - text;
    return must_exist(is_bracketed(text, colon) ? strndup(text + 1, length - 2)
                                                : strndup(text, length));
}

bool address_check(const char *text, struct problem *problem) {
    const char *colon = strrchr(text, ':');
    return (colon && is_port(colon + 1) &&
            (is_bracketed(text, colon) || strchr(text, ':') == colon)) ||
           problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                       "\"%s\" is not HOST:PORT, such as 127.0.0.1:7460 or [::1]:7460", text);
}

bool address_check_peer(const char *text, struct problem *problem) {
    return address_check(text, problem) &&
           ((text[0] != ':' && strtol(port_of(text), NULL, 10) > 0) ||
            problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                        "\"%s\" must name the other side: its host, and a port above 0", text));
}

bool address_parse(const char *text, struct sockaddr_storage *address, struct problem *problem) {
    if (!address_check(text, problem)) {
        return false;
    }
    char *host = copy_host(text);
    struct addrinfo *found;
    int error = getaddrinfo(*host ? host : "0.0.0.0", port_of(text), &lookup_hints, &found);
    if (error) {
        problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "cannot resolve \"%s\": %s", host,
                    gai_strerror(error));
    } else {
        *address = take_preferred(found);
    }
    free(host);
    return !error;
}

struct address_lookup {
    uv_getaddrinfo_t request;
    address_callback *callback; /* NULL once it is cancelled */
    void *context;
};

static void on_looked_up(uv_getaddrinfo_t *request, int status, struct addrinfo *found) {
    struct address_lookup *lookup = request->data;
    struct sockaddr_storage address = {0};
    if (status == 0) {
        address = take_preferred(found);
    }
    if (lookup->callback) {
        lookup->callback(lookup->context, status == 0 ? &address : NULL,
                         status == 0 ? NULL : "the host's name cannot be resolved");
    }
    free(lookup);
}

struct address_lookup *address_look_up(uv_loop_t *loop, const char *text,
                                       address_callback *callback, void *context) {
    struct address_lookup *lookup = must_alloc(sizeof *lookup);
    *lookup =
        (struct address_lookup){.request.data = lookup, .callback = callback, .context = context};
    char *host = copy_host(text);
    int error =
        uv_getaddrinfo(loop, &lookup->request, on_looked_up, host, port_of(text), &lookup_hints);
    free(host);
    if (error) {
        on_looked_up(&lookup->request, error, NULL);
        return NULL;
    }
    return lookup;
}

void address_lookup_cancel(struct address_lookup *lookup) {
    if (lookup) {
        lookup->callback = NULL;
        uv_cancel((uv_req_t *)&lookup->request);
    }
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
