/* One term of this daemon as the leader, from winning the election on: it brings its world up to
 * date with the journal, claims fresh revisions there, and only then runs the model. */
#pragma once

#include "daemon/cluster/election.h"
#include "daemon/cluster/leader.h"
#include "daemon/store/etcd/etcd.h"

struct term {
    /* For the owner to set, before term_begin(). No callback may end the term at once. */
    struct api *api;
    struct clock *clock;
    struct election *election;
    struct replica *replica;
    store_filler *fill;
    void (*started)(struct term *term);
    void (*failed)(struct term *term, const struct problem *problem);

    int64_t number;        /* 0 between terms */
    struct leader *leader; /* once it has started */
    struct journal_loader *loader;
    const struct loaded_journal *journal;
    struct timer *wait;
    struct store *store;
    struct buffer changes; /* of struct store_entry: kept aside until the claim is safe */
    struct term_origin origin;
};

/* Of the election's present term. */
void term_begin(struct term *term);

/* Whoever still waits for a response gets `reason`. Harmless between terms. */
void term_end(struct term *term, const struct problem *reason);
