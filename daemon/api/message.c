#include "daemon/api/message.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

struct message *message_create(const void *text, size_t length) {
    struct message *message = must_resize(NULL, sizeof *message + MESSAGE_HEADROOM + length);
    *message = (struct message){.references = 1, .length = length};
    if (length > 0) {
        memcpy(message_text(message), text, length);
    }
    return message;
}

struct message *message_from_buffer(struct buffer *text) {
    /* In place, since fresh pages for a long reply would take the loop milliseconds. */
    size_t length = text->length;
    struct message *message = must_resize(text->data, sizeof *message + MESSAGE_HEADROOM + length);
    memmove(message_text(message), message, length);
    *message = (struct message){.references = 1, .length = length};
    *text = (struct buffer){0};
    return message;
}

void message_release(struct message *message) {
    if (message && --message->references == 0) {
        free(message);
    }
}
