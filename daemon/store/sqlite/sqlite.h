/* The store of a single daemon: one SQLite file in WAL mode, written on libuv's thread pool. */
#pragma once

#include <uv.h>

#include "daemon/base/clock.h"
#include "daemon/store/store.h"

struct sqlite_settings {
    uv_loop_t *loop;
    const char *state; /* the folder */
    struct world *world;
    struct clock *clock; /* moved on, if it is behind what was saved */
    store_filler *fill;  /* for a new store */
    /* The store's files are gone, and are about to be written anew. False puts that off. */
    bool (*reclaim_folder)(void *context, struct problem *problem);
    /* What was saved is not on disk, or the start could not be recorded. The next save mends it. */
    void (*failed)(void *context, const struct problem *failure);
    void *context;
};

/* Loads the store, if there is one, into the empty world. A damaged or newer one is left as it is:
 * the result is NULL and a problem. */
struct store *sqlite_store_load(const struct sqlite_settings *settings, bool *is_new,
                                struct problem *problem);

/* Creates or upgrades the store, and records that the daemon runs, so that the next start can tell
 * a crash. It may call `failed`. */
void sqlite_store_start(struct store *store);

/* Takes NULL. No save may be in progress. It is freed once the loop has run out. */
void sqlite_store_close(struct store *store);
