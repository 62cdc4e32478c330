/* Socket addresses as text. */
#pragma once

#include <netdb.h>
#include <sys/socket.h>
#include <uv.h>

#include "protocol/base/problem.h"

enum {
    ADDRESS_TEXT_SIZE = 56
};

/* Resolves "HOST:PORT" or "[IPV6]:PORT" for binding. No host is every IPv4 address. */
bool address_parse(const char *text, struct sockaddr_storage *address, struct problem *problem);

/* These check only its form; the second also that it has a host and a port to send to. */
bool address_check(const char *text, struct problem *problem);
bool address_check_peer(const char *text, struct problem *problem);

/* Gets the address, or else NULL and why. */
typedef void address_callback(void *context, const struct sockaddr_storage *address,
                              const char *failure);

/* Resolves a checked text beside the loop. The lookup lasts until it calls back or is cancelled. It
 * is NULL if it has called back already. */
struct address_lookup *address_look_up(uv_loop_t *loop, const char *text,
                                       address_callback *callback, void *context);
/* Takes NULL. */
void address_lookup_cancel(struct address_lookup *lookup);

/* Of a name with both kinds, such as localhost, the IPv4 address: every client can reach that. */
const struct addrinfo *address_preferred(const struct addrinfo *found);

socklen_t address_length(const struct sockaddr_storage *address);
void address_format(const struct sockaddr_storage *address, char text[ADDRESS_TEXT_SIZE]);
bool address_is_loopback(const struct sockaddr_storage *address);
