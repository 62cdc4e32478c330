/* A text message, encoded once and shared by all who are sent it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "protocol/base/buffer.h"

enum {
    MESSAGE_HEADROOM = 10
};

/* A daemon that passes a message on to a slow client keeps only the newest frame and swap. */
enum message_kind {
    MESSAGE_PLAIN,
    MESSAGE_FRAME, /* or the news that there is nothing to draw */
    MESSAGE_SWAP,
};

struct message {
    enum message_kind kind;
    unsigned references;
    size_t length; /* of the text */
    /* The transport puts its header just before the text, the first time that it sends it. */
    bool is_framed;
    unsigned char header_length;
    char bytes[];
};

/* Both return one reference. */
struct message *message_create(const void *text, size_t length);
/* Finishes the buffer. */
struct message *message_from_buffer(struct buffer *text);

static inline struct message *message_retain(struct message *message) {
    message->references++;
    return message;
}

void message_release(struct message *message);

static inline char *message_text(struct message *message) {
    return message->bytes + MESSAGE_HEADROOM;
}
