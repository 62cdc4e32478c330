/* Follows the world and keeps a store up to date. Whatever changes during one save goes into the
 * next, so many writers share one trip to the disk. After a failure it tries again by itself. */
#pragma once

#include <uv.h>

#include "daemon/store/store.h"

struct saver;

/* Changes up to `rev` are saved, or with `failure` could not be. */
typedef void saver_callback(void *context, uint64_t rev, const struct problem *failure);

struct saver *saver_create(uv_loop_t *loop, struct world *world, struct store *store,
                           saver_callback *saved, void *context);
void saver_destroy(struct saver *saver);

/* Someone waits: saves as soon as this turn's pushes are out, rather than within a second. Returns
 * the revision to wait for, or 0 if everything is saved. */
uint64_t saver_hurry(struct saver *saver);

/* While it is held no save starts, so the store keeps what it has and writers wait. */
void saver_hold(struct saver *saver, bool is_held);

/* The store has failed between saves, and may lack what it took. Saves again until that works. */
void saver_distrust_store(struct saver *saver, const struct problem *failure);

bool saver_is_up_to_date(const struct saver *saver);

/* Saves for the last time. The world must not change any more. */
void saver_finish(struct saver *saver, void (*finished)(void *context, bool saved), void *context);

/* Why the last save failed, or NULL. */
const char *saver_trouble(const struct saver *saver);
