/* The writes of packets that were waiting together. `struct burst burst = {0}` is empty. */
#pragma once

#include <jansson.h>

#include "daemon/api/routes.h"

/* The request that a packet stands for. */
struct input_write {
    enum method method;
    char *url; /* NULL if the packet asks for nothing */
    json_t *body;
    /* Names what the write sets, so that a later one with the same key makes it needless. NULL if
     * it does more than set values, as a relative move does. */
    char *key;
};

/* Leaves it empty. */
void input_write_finish(struct input_write *write);

struct burst {
    struct buffer entries;
    /* By key: the place of its newest write, counted from 1. A write without a key empties it. */
    struct map newest;
};

/* Takes over what the write holds. */
void burst_add(struct burst *burst, const struct input_write *write);

/* Returns whether the write was accepted. */
typedef bool burst_applier(void *context, const struct input_write *write);

/* Applies the writes in order, and leaves the burst empty. Of several with one key only the newest
 * is applied, or if that is refused the one before it, and so on. A write without a key may depend
 * on all that came before it, so nothing is skipped in favour of a write after it. */
void burst_apply(struct burst *burst, burst_applier *apply, void *context);
