/* Little-endian numbers in binary files, at any alignment. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "protocol/base/buffer.h"

static inline bool bytes_start_with(const char *bytes, size_t length, const char *magic) {
    return length >= strlen(magic) && memcmp(bytes, magic, strlen(magic)) == 0;
}

static inline uint32_t bytes_u32(const char *at) {
    const uint8_t *bytes = (const uint8_t *)at;
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static inline float bytes_float(const char *at) {
    uint32_t word = bytes_u32(at);
    float value;
    memcpy(&value, &word, sizeof value);
    return value;
}

static inline void bytes_append_u32(struct buffer *out, uint32_t value) {
    uint8_t bytes[] = {value & 255, value >> 8 & 255, value >> 16 & 255, value >> 24};
    buffer_append(out, bytes, sizeof bytes);
}

static inline void bytes_append_float(struct buffer *out, float value) {
    uint32_t word;
    memcpy(&word, &value, sizeof word);
    bytes_append_u32(out, word);
}
