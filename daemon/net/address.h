/* Socket addresses as text. */
#pragma once

#include <netdb.h>
#include <sys/socket.h>

#include "protocol/base/problem.h"

enum {
    ADDRESS_TEXT_SIZE = 56
};

/* Resolves "HOST:PORT" or "[IPV6]:PORT" for binding. No host is every IPv4 address. */
bool address_parse(const char *text, struct sockaddr_storage *address, struct problem *problem);

/* Of a name with both kinds, such as localhost, the IPv4 address: every client can reach that. */
const struct addrinfo *address_preferred(const struct addrinfo *found);

socklen_t address_length(const struct sockaddr_storage *address);
void address_format(const struct sockaddr_storage *address, char text[ADDRESS_TEXT_SIZE]);
bool address_is_loopback(const struct sockaddr_storage *address);
