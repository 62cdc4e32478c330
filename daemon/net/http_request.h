/* One HTTP request, from its first line to its response. http.c drives it. */
#pragma once

#include <microhttpd.h>

#include "daemon/net/http.h"

struct http_request {
    struct api *api;
    struct websockets *websockets;
    struct MHD_Connection *connection;
    char *url; /* as it was sent, with its query */
    enum method method;
    enum role role;
    bool allows_origin;
    size_t body_limit;
    bool is_too_large;
    struct buffer body;
    struct exchange exchange;
};

enum http_step {
    HTTP_READ_BODY,
    HTTP_RESPONDED,
    HTTP_RESPONDED_EARLY, /* with the body unread, so the connection closes */
    HTTP_WAIT,            /* until the exchange is answered; then call http_request_respond() */
    HTTP_ABORT,
};

/* The headers are there. */
enum http_step http_request_begin(struct http_request *request, const char *method);
void http_request_add_body(struct http_request *request, const char *bytes, size_t length);
/* The body is there. */
enum http_step http_request_end(struct http_request *request, const char *method);

/* Queues the exchange's response. */
enum http_step http_request_respond(struct http_request *request);

void http_request_finish(struct http_request *request);
