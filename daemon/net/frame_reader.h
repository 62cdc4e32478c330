/* Turns the bytes from a WebSocket client into messages, with wslay, which checks masks, fragments,
 * close codes and UTF-8. A reader is large, so a connection holds one only in mid-message. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct frame_reader;

struct frame_events {
    /* A whole text or binary message. */
    void (*message)(void *context, const char *bytes, size_t length);
    void (*pong)(void *context);
    /* Whole frames to send back: pongs, and a close. */
    void (*respond)(void *context, const char *frames, size_t length);
};

struct frame_reader *frame_reader_create(const struct frame_events *events);
void frame_reader_destroy(struct frame_reader *reader);

/* False once the client has closed or broken the protocol. The close frame that answers it has then
 * gone to `respond`, and the reader is of no more use. */
bool frame_reader_feed(struct frame_reader *reader, const char *bytes, size_t length,
                       void *context);

/* Whether it holds nothing, so that another connection could use it. */
bool frame_reader_is_idle(const struct frame_reader *reader);

/* How many bytes of the frame under way have yet to arrive. */
size_t frame_reader_awaited(const struct frame_reader *reader);
