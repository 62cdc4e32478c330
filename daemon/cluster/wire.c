#include "daemon/cluster/wire.h"

#include <math.h>

#include "protocol/json/emit.h"

const char *const wire_push_kinds[] = {"plain", "frame", "swap", NULL};

void wire_begin(struct buffer *out, const char *type) {
    emit_object_begin(out, NULL);
    emit_string(out, "type", type);
}

void wire_end(struct buffer *out, const void *payload, size_t length) {
    buffer_append_text(out, "}\n");
    buffer_append(out, payload, length);
}

void wire_read(struct wire_message *message, const char *text, size_t length) {
    const char *newline = length > 0 ? memchr(text, '\n', length) : NULL;
    *message = (struct wire_message){.type = ""};
    if (newline) {
        message->head = json_loadb(text, (size_t)(newline - text), JSON_DECODE_INT_AS_REAL, NULL);
        message->payload = newline + 1;
        message->length = length - (size_t)(message->payload - text);
    }
    const char *type = wire_text(message, "type");
    message->type = type ? type : "";
}

void wire_finish(struct wire_message *message) {
    json_decref(message->head);
}

double wire_number(const struct wire_message *message, const char *name) {
    return json_number_value(json_object_get(message->head, name));
}

bool wire_flag(const struct wire_message *message, const char *name) {
    const json_t *member = json_object_get(message->head, name);
    return json_is_true(member);
}

const char *wire_text(const struct wire_message *message, const char *name) {
    return json_string_value(json_object_get(message->head, name));
}

int wire_format(const struct wire_message *message) {
    /* Release 0.1.0 does not say. */
    return (int)fmin(fmax(wire_number(message, "format"), 1), INT32_MAX);
}
