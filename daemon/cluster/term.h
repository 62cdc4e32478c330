/* One term of this daemon as the leader, from winning the election on: it loads the store, claims
 * fresh revisions in it, and only then runs the model. */
#pragma once

#include "daemon/cluster/leader.h"
#include "daemon/store/etcd/etcd.h"

struct term {
    /* For the owner to set, before term_begin(). Neither callback may end the term at once. */
    struct api *api;
    struct clock *clock;
    store_filler *fill;
    void (*started)(struct term *term);
    void (*failed)(struct term *term, const struct problem *problem);

    int64_t number;        /* 0 between terms */
    struct leader *leader; /* once it has started */
    struct store *store;
    struct world *stored; /* what was loaded, kept aside until the claim is safe */
    uint64_t claimed_rev;
};

void term_begin(struct term *term, struct etcd *etcd, int64_t number);

/* Whoever still waits for a response gets `reason`. Harmless between terms. */
void term_end(struct term *term, const struct problem *reason);
