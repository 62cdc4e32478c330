/* Turns the bytes from a WebSocket client into messages, with wslay, which checks masks, fragments,
 * close codes and UTF-8. */
#pragma once

#include <stdbool.h>

#include "protocol/base/buffer.h"

struct frame_reader;

struct frame_events {
    /* A whole text or binary message. The callee may take its bytes. */
    void (*message)(void *context, struct buffer *message);
    void (*pong)(void *context);
};

struct frame_reader *frame_reader_create(const struct frame_events *events, void *context);
void frame_reader_destroy(struct frame_reader *reader);

/* False once the client has closed or broken the protocol. The responses then end with a close
 * frame, and the reader takes no more. */
bool frame_reader_feed(struct frame_reader *reader, const char *bytes, size_t length);

/* Ends it in the same way for a reason of ours. */
void frame_reader_refuse(struct frame_reader *reader, int close_code, const char *reason);

/* Whole frames to send back: pongs, and a close. The caller empties the buffer. */
struct buffer *frame_reader_responses(struct frame_reader *reader);

/* Whether it is between messages, so that another connection could use it. */
bool frame_reader_is_idle(const struct frame_reader *reader);

/* How many bytes it has of the message under way, and how many of its frame have yet to arrive. */
size_t frame_reader_collected(const struct frame_reader *reader);
size_t frame_reader_awaited(const struct frame_reader *reader);
