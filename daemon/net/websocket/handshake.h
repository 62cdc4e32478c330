/* The opening of a WebSocket (RFC 6455, section 4), which libmicrohttpd leaves to us. */
#pragma once

#include "protocol/base/problem.h"

/* The request's headers; NULL for those that it lacks. */
struct handshake_request {
    const char *http_version;
    const char *connection;
    const char *version;
    const char *key;
    const char *protocols;
};

struct handshake {
    char accept[29];
    bool offers_camrig; /* as a subprotocol */
    char token[260];    /* from the subprotocol bearer.TOKEN, or empty */
};

/* Whether a comma-separated header, which may be NULL, has this item in any case. */
bool header_has_item(const char *header, const char *item);

bool handshake_read(const struct handshake_request *request, struct handshake *handshake,
                    struct problem *problem);
