/* The store of a single daemon: one SQLite file in WAL mode, written on libuv's thread pool. */
#pragma once

#include <uv.h>

#include "daemon/store/store.h"

/* Opens or creates the store in `folder`, and loads it into the empty world. A new one
 * starts with what `fill` puts there. A damaged or newer one is left as it is: the result is NULL
 * and a problem. */
struct store *sqlite_store_open(uv_loop_t *loop, const char *folder, struct world *world,
                                store_filler *fill, struct problem *problem);

/* No save may be in progress. */
void sqlite_store_close(struct store *store);
