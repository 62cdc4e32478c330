#include "daemon/base/memory.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <uv.h>

enum {
    SMALL_BYTES = 1 << 20, /* not worth the system calls */
    SPARE_BYTES = 32 << 20,
};

/* The kernel refuses nothing for these limits: it kills the process that passes them. */
static bool fits_machine(size_t bytes) {
    uint64_t limit = uv_get_total_memory();
    uint64_t of_cgroup = uv_get_constrained_memory();
    size_t resident = 0;
    uv_resident_set_memory(&resident);
    return (limit == 0 || resident + bytes <= limit) &&
           (of_cgroup == 0 || resident + bytes <= of_cgroup);
}

/* A mapping that is never touched costs nothing, and meets the same limits as malloc(). */
static bool fits_process(size_t bytes) {
    void *probe = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return probe != MAP_FAILED && munmap(probe, bytes) == 0;
}

bool memory_has_room(size_t bytes) {
    size_t wanted = MIN(bytes, SIZE_MAX / 2) + MIN(bytes, SPARE_BYTES);
    return bytes < SMALL_BYTES || (fits_machine(wanted) && fits_process(wanted));
}

bool memory_reserve(struct buffer *buffer, size_t extra) {
    size_t needed = buffer->length + extra + 1;
    if (needed <= buffer->capacity || needed < SMALL_BYTES) {
        buffer_reserve(buffer, extra);
        return true;
    }
    /* Doubling would ask for hundreds of megabytes that are never used. */
    size_t capacity = needed + MAX(needed / 8, SMALL_BYTES);
    char *data =
        memory_has_room(capacity - buffer->capacity) ? realloc(buffer->data, capacity) : NULL;
    if (data) {
        *buffer = (struct buffer){data, buffer->length, capacity};
    }
    return data != NULL;
}
