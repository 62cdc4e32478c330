/* As much of HTTP/1.1 as a WebSocket's handshake and the download of a blob need. */
#pragma once

#include "clients/c/net/endpoint.h"
#include "protocol/base/buffer.h"

/* `target` follows the URL's prefix. `headers` are whole lines. */
void http_write_get(struct buffer *out, const struct endpoints *endpoints,
                    const struct endpoint *endpoint, const char *target, const char *headers);

/* `struct http_response response = {0}` has read nothing. */
struct http_response {
    int status; /* 0 until the head is whole */
    char *head;
    struct buffer body;
};

enum http_result {
    HTTP_INCOMPLETE,
    HTTP_WHOLE,
    HTTP_BROKEN /* not HTTP, or cut off */
};

/* Moves what belongs to the response out of `in`. `has_ended` says that no more will come. */
enum http_result http_read_response(struct http_response *response, struct buffer *in,
                                    bool has_ended);

/* Where the header's value starts, or NULL. `name` is in lower case, with its colon. */
const char *http_header(const struct http_response *response, const char *name);

void http_response_finish(struct http_response *response);
