#include "daemon/store/sqlite/schema.h"

#include <inttypes.h>
#include <stdio.h>
#include <zlib.h>

uint32_t checksum_of_record(const char *record, size_t length) {
    return crc32_z(0, (const Bytef *)record, length);
}

uint32_t checksum_of_counter(const struct counter *counter) {
    char text[80];
    int length = snprintf(text, sizeof text, "%" PRIu64 " %" PRIu64 " %d %" PRIu32, counter->rev,
                          counter->floor, counter->stopped, counter->total);
    return checksum_of_record(text, length);
}
