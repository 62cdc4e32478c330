/* A WebSocket client's framing (RFC 6455), with no I/O. libcamrig and a cluster's followers use it.
 * Fill in the callbacks and leave the rest zero. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "protocol/base/buffer.h"

struct frames {
    /* It may call frames_send() and frames_close(). Text is not checked for UTF-8. */
    void (*message)(void *context, const char *bytes, size_t length, bool is_text);
    void (*make_mask)(void *mask, size_t length); /* NULL masks with zeros */
    void *context;

    struct buffer in;  /* the caller appends what the server sent */
    struct buffer out; /* the caller takes what is to be sent */

    struct buffer fragments;
    int fragmented; /* the opcode of the message in `fragments`, or 0 */
    bool is_closing;
};

void frames_finish(struct frames *frames);

/* Takes each whole frame of `in`, and answers pings. False once the server has closed or broken
 * the protocol. */
bool frames_receive(struct frames *frames);

void frames_send(struct frames *frames, const char *bytes, size_t length, bool is_text);

/* Starts the closing handshake, after which no message is sent or raised. */
void frames_close(struct frames *frames);
