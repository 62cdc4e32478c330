/* A WebSocket client that costs one system call a read and copies nothing, so that thousands of
 * them on one core keep up with a server. It takes unfragmented messages only. */
#pragma once

#include <stdbool.h>

#include "protocol/base/buffer.h"

struct websocket {
    int fd; /* for poll or epoll */
    struct buffer input;
    size_t taken; /* how much of `input` has been handed out */
};

/* A message. It is not terminated, and lives until its WebSocket next reads. */
struct text {
    const char *bytes;
    size_t length;
};

/* Connects on loopback, or fails the run. A first message may already wait for websocket_next(). */
void websocket_init(struct websocket *websocket, int port, const char *path);

/* Resets the connection, which leaves no port in TIME_WAIT. */
void websocket_finish(struct websocket *websocket);

void websocket_send(struct websocket *websocket, const char *text);

/* Appends a client's text frame, to be sent later, or several at once, with http_send(). */
void websocket_frame(struct buffer *frames, const char *text);

/* Reads what has arrived, without waiting. Returns false if the connection has ended. */
bool websocket_read(struct websocket *websocket);

/* Takes the next whole message from what was read, if there is one. Answers pings. */
bool websocket_next(struct websocket *websocket, struct text *message);

/* Whether websocket_next() would find a message. */
bool websocket_has_message(struct websocket *websocket);

/* Waits for the next message, or fails the run after `seconds`. */
struct text websocket_await(struct websocket *websocket, double seconds);

/* The number after the first `prefix`, such as "\"rev\":", or NaN. The text must be JSON. */
double text_number_after(struct text text, const char *prefix);
