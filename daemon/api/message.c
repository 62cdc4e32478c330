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
    struct message *message = message_create(text->data, text->length);
    buffer_finish(text);
    return message;
}

void message_release(struct message *message) {
    if (message && --message->references == 0) {
        free(message);
    }
}
