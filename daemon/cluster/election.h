/* This daemon's dealings with etcd, but for the store: it reads the roster several times a second,
 * keeps its own entries there, and runs for leader whenever there is none. etcd decides who wins.
 */
#pragma once

#include "daemon/cluster/lease.h"
#include "daemon/cluster/roster.h"

struct election {
    /* For the owner to set, before election_init(). */
    const char *url;
    const char *tokens;  /* this daemon's, to share; or NULL */
    bool tokens_replace; /* once, those that the cluster has */
    /* Called whenever anything below may have changed. */
    void (*changed)(struct election *election);

    /* For the owner to set at any time. */
    bool has_state;
    double barred_until; /* on the steady clock */

    /* For the owner to read. */
    struct roster roster;
    struct lease lease;
    int64_t term; /* while this daemon is the elected one; else 0 */

    struct etcd *etcd;
    struct etcd_call call;
    struct timer *timer;
    struct timer *expiry;
    double heard;       /* when etcd last gave the roster */
    double leader_seen; /* or, before any was, when it first did */
    int64_t campaign_lease;
    struct problem failure;
};

void election_init(struct election *election, struct etcd *etcd, uv_loop_t *loop);
void election_finish(struct election *election);

/* Something has happened that the roster may show: reads it now. */
void election_hurry(struct election *election);

/* Ends this daemon's term without calling `changed`. Any later one starts from the store again. */
void election_step_down(struct election *election);

/* Leaves the cluster for good, so that another can lead at once. */
void election_leave(struct election *election, etcd_callback *left, void *context);

/* Why etcd counts as out of reach, or NULL. */
const char *election_trouble(const struct election *election);
