/* The store of a cluster, for one leader's term: a journal in etcd.
 *
 * Each save is one entry, which counts once all its pieces are there, so a save of any size is all
 * or nothing. When the journal has grown to twice the state, a whole entry is written beside the
 * saves, which do not wait for it. It then takes the place of everything before it. */
#pragma once

#include "daemon/base/clock.h"
#include "daemon/store/etcd/loader.h"
#include "daemon/store/store.h"

struct etcd_store_settings {
    struct etcd *etcd;
    uv_loop_t *loop;
    const struct world *world;
    const struct clock *clock;
    int64_t term;
    /* Neither may close the store. The first comes before a save's own callback. */
    void (*advanced)(void *context, const struct journal_position *position);
    /* etcd takes no more saves: the term is over, or the journal is not as it was left. */
    void (*lost)(void *context);
    void *context;
};

/* To go on from `journal`. A save reads its batch only until it returns. */
struct store *etcd_store_open(const struct etcd_store_settings *settings,
                              const struct loaded_journal *journal);

/* As a save, but of the whole world at `rev`, and in place of all that the journal holds. */
void etcd_store_rewrite(struct store *store, uint64_t rev, store_callback *saved, void *context);

/* At any time but from its own callbacks. */
void etcd_store_close(struct store *store);
