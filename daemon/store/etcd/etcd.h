/* The store of a cluster, for one leader's term: a journal in etcd.
 *
 * Each save is one entry, in as many pieces as etcd's limit on a request makes necessary. An entry
 * counts once all its pieces are there, so a save of any size is all or nothing. Now and then an
 * entry holds the whole world; everything before it is then deleted, and etcd's history compacted.
 * Every write is fenced: etcd takes it only while the term lasts. */
#pragma once

#include "daemon/base/clock.h"
#include "daemon/store/etcd/client.h"
#include "daemon/store/journal.h"
#include "daemon/store/store.h"

/* Either is NULL. A failure is final: the store is damaged or newer. */
typedef void etcd_loaded_callback(void *context, const struct journal_state *journal,
                                  const struct problem *failure);

/* Starts to load. A save reads its batch only until it returns. Calls that get no answer are
 * repeated until the store is closed. */
struct store *etcd_store_open(struct etcd *client, uv_loop_t *loop, const struct world *world,
                              const struct clock *clock, int64_t term, etcd_loaded_callback *loaded,
                              void *context);

/* At any time but from its own callbacks. */
void etcd_store_close(struct store *store);
