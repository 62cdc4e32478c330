/* A growing run of bytes. `struct buffer bytes = {0}` is an empty one. */
#pragma once

#include <stddef.h>
#include <string.h>

struct buffer {
    char *data;
    size_t length;
    size_t capacity;
};

/* Frees the bytes and leaves the buffer empty and usable. */
void buffer_finish(struct buffer *buffer);

void buffer_grow(struct buffer *buffer, size_t extra);

/* Room for `extra` bytes and a terminator at the end. The caller adds what it used to `length`. */
static inline char *buffer_reserve(struct buffer *buffer, size_t extra) {
    if (!buffer->data || buffer->capacity - buffer->length <= extra) {
        buffer_grow(buffer, extra);
    }
    return buffer->data + buffer->length;
}

static inline void buffer_append(struct buffer *buffer, const void *bytes, size_t length) {
    if (length > 0) {
        memcpy(buffer_reserve(buffer, length), bytes, length);
        buffer->length += length;
    }
}

static inline void buffer_append_text(struct buffer *buffer, const char *text) {
    buffer_append(buffer, text, strlen(text));
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The bytes as a C string, valid until the buffer next changes. */
char *buffer_text(struct buffer *buffer);

/* The bytes as a C string for the caller to free. The buffer is left empty. */
char *buffer_take(struct buffer *buffer);

/* Removes the first `length` bytes. */
void buffer_consume(struct buffer *buffer, size_t length);
