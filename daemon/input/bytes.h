/* Numbers in a packet, which need not be aligned. */
#pragma once

#include <endian.h>
#include <stdint.h>
#include <string.h>

static inline int32_t big_endian_int(const void *bytes) {
    uint32_t bits;
    memcpy(&bits, bytes, sizeof bits);
    return (int32_t)be32toh(bits);
}

static inline double double_in_order(const void *bytes, int byte_order) {
    uint64_t bits;
    double value;
    memcpy(&bits, bytes, sizeof bits);
    bits = byte_order == BIG_ENDIAN ? be64toh(bits) : le64toh(bits);
    memcpy(&value, &bits, sizeof value);
    return value;
}
