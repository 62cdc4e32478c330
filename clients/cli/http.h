/* One HTTP exchange, on a connection of its own. */
#pragma once

#include <stdbool.h>

#include "protocol/base/buffer.h"

struct http_request {
    const char *method;
    const char *url;
    const char *body; /* these may be NULL */
    const char *token;
    const char *condition; /* a whole If-Match or If-None-Match header */
    const char *ca_file;
    double timeout; /* seconds; 0 is for ever */
};

struct http_response {
    long status; /* 0 if no whole answer came */
    struct buffer body;
    bool may_have_arrived;
    char error[256];
};

/* The caller finishes `response->body`. */
void http_send(const struct http_request *request, struct http_response *response);
