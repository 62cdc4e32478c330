/* The framing of Open Sound Control: a packet is a message, or a bundle of packets. liblo reads
 * neither arrays nor messages without type tags, and senders use both. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

/* It points into the packet. */
struct osc_message {
    const char *address; /* any text that starts with a slash */
    const uint8_t *rest, *end;
    bool is_bundled;
};

typedef bool osc_visitor(void *context, const struct osc_message *message, struct problem *problem);

/* Visits each message in order, until one is malformed or refused. Time tags are ignored. */
bool osc_visit_messages(const uint8_t *bytes, size_t length, osc_visitor *visit, void *context,
                        struct problem *problem);

/* A new array of finite numbers, strings, booleans, nulls and arrays; or NULL and a problem, which
 * quotes the address. An impulse is `true`. */
json_t *osc_read_arguments(const struct osc_message *message, struct problem *problem);

/* Appends a message. Each argument is a string, an integer, or a real, which becomes a float. */
void osc_write_message(struct buffer *out, const char *address, const json_t *arguments);
