#include "daemon/input/burst.h"

#include <stdlib.h>

void input_write_finish(struct input_write *write) {
    free(write->url);
    free(write->key);
    json_decref(write->body);
    *write = (struct input_write){0};
}

struct entry {
    struct input_write write;
    size_t earlier; /* the place of the write that this one makes needless, from 1; or 0 */
    bool needless;
};

/* libc's tree holds pointers, so a place travels as one. */
static size_t swap_newest(struct burst *burst, const char *key, size_t place) {
    return (uintptr_t)map_put(&burst->newest, key, (void *)place); // NOLINT(*-int-to-ptr)
}

void burst_add(struct burst *burst, const struct input_write *write) {
    struct entry entry = {.write = *write};
    if (write->key) {
        entry.earlier = swap_newest(burst, write->key, burst->entries.length / sizeof entry + 1);
    } else {
        map_finish(&burst->newest, NULL);
    }
    if (entry.earlier > 0) {
        ((struct entry *)burst->entries.data)[entry.earlier - 1].needless = true;
    }
    buffer_append(&burst->entries, &entry, sizeof entry);
}

void burst_apply(struct burst *burst, burst_applier *apply, void *context) {
    struct entry *entries = (struct entry *)burst->entries.data;
    size_t count = burst->entries.length / sizeof *entries;
    for (size_t i = 0; i < count; i++) {
        size_t place = entries[i].needless ? 0 : i + 1;
        while (place > 0 && !apply(context, &entries[place - 1].write)) {
            place = entries[place - 1].earlier;
        }
    }
    for (size_t i = 0; i < count; i++) {
        input_write_finish(&entries[i].write);
    }
    buffer_finish(&burst->entries);
    map_finish(&burst->newest, NULL);
}
