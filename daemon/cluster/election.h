/* This daemon's dealings with etcd, but for the store: it reads the roster several times a second,
 * keeps its own entries there, and runs for leader whenever there is none. etcd decides who wins.
 */
#pragma once

#include "daemon/cluster/lease.h"
#include "daemon/cluster/wire.h"
#include "daemon/store/etcd/client.h"
#include "protocol/base/map.h"

struct roster_item {
    char *value; /* NULL if the key is absent */
    int64_t created;
    int64_t lease;
};

/* What etcd says of the cluster: who leads, who is there, and what they all share. */
struct roster {
    struct roster_item leader; /* its URL */
    struct roster_item secret;
    struct roster_item tokens; /* as in a token file */
    struct map members;        /* of struct roster_item, by URL */
};

/* The name lasts until the roster is next read. */
struct oldest_member roster_oldest_member(const struct roster *roster);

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
    int64_t term; /* while this daemon is the elected one; else 0 */
    struct etcd *etcd;

    struct lease *lease;
    struct etcd_call call;
    struct timer *timer;
    struct timer *expiry;
    double heard;       /* when etcd last gave the roster */
    double leader_seen; /* or, before any was, when it first did */
    int64_t campaign_lease;
    struct problem failure;
};

/* Finish the election whether or not this succeeds. */
bool election_init(struct election *election, uv_loop_t *loop, const char *etcd_urls,
                   struct problem *problem);
void election_finish(struct election *election);

/* Until when, on the steady clock, no other daemon can lead. 0 unless this one was elected. */
double election_safe_until(const struct election *election);

/* Something has happened that the roster may show: reads it now. */
void election_hurry(struct election *election);

/* Ends this daemon's term without calling `changed`. Any later one starts from the store again. */
void election_step_down(struct election *election);

/* Leaves the cluster for good, so that another can lead at once. */
void election_leave(struct election *election, etcd_callback *left, void *context);

/* Why etcd counts as out of reach, or NULL. */
const char *election_trouble(const struct election *election);
