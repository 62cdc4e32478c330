/* Just enough of a blocking HTTP client to set a benchmark up on loopback. */
#pragma once

#include "protocol/base/buffer.h"

/* A connected socket with TCP_NODELAY, whose blocking calls give up after 30 s. */
int http_connect(int port);

/* Sends everything, or fails the run. */
void http_send(int fd, const void *bytes, size_t length);

/* Reads a reply's head and returns its status. Bytes that came after the head stay in `input`. */
int http_read_head(int fd, struct buffer *input);

/* One request, on a connection of its own; `body` may be NULL. Returns the reply's body for the
 * caller to free. A status other than 2xx fails the run. */
char *http_call(int port, const char *method, const char *path, const char *body);
