/* One HTTP request, from its first line to its response. http.c drives it. */
#pragma once

#include <microhttpd.h>

#include "daemon/net/http/http.h"
#include "daemon/net/parser.h"

struct http_request {
    /* The caller sets these four. */
    struct net_context *net;
    struct websockets *websockets;
    struct MHD_Connection *connection;
    int fd;

    char *url;  /* its path and query, as they were sent */
    char *host; /* NULL unless the target was in absolute form */
    enum method method;
    enum role role;
    uint64_t token_mark;
    bool allows_origin;
    bool lacks_memory;        /* for the body */
    parse_converter *convert; /* for a body that is not JSON */
    size_t body_limit;
    size_t received; /* more than the body has, if that was given up */
    struct buffer body;
    struct parse_job *job;
    struct claim input;
    struct claim unsent;
    int websocket_fd; /* from accepting an upgrade until it happens; else -1 */
    struct exchange exchange;
};

enum http_step {
    HTTP_READ_BODY,
    HTTP_RESPONDED,
    HTTP_RESPONDED_EARLY, /* with the body unread, so the connection closes */
    HTTP_WAIT,            /* until the exchange is answered; then call http_request_respond() */
    HTTP_ABORT,
};

void http_request_init(struct http_request *request, const char *url,
                       void (*answered)(struct exchange *exchange));

/* The headers are there. */
enum http_step http_request_begin(struct http_request *request, const char *method);
void http_request_add_body(struct http_request *request, const char *bytes, size_t length);
/* The body is there. */
enum http_step http_request_end(struct http_request *request, const char *method,
                                const char *version);

/* Queues the exchange's response. */
enum http_step http_request_respond(struct http_request *request);

/* Ends HTTP_WAIT now, and answers with the problem. A write that was made stands. */
void http_request_withdraw(struct http_request *request, const struct problem *problem);

void http_request_finish(struct http_request *request);
