/* This daemon's dealings with etcd, but for the store: it reads the roster several times a second,
 * keeps its own entries there, and runs for leader whenever there is none. etcd decides who wins.
 *
 * A leader's key goes when its lease runs out, or sooner by a doubt. A follower whose link has
 * closed cannot tell a dead leader from a broken network, so it asks through etcd: it sets the
 * doubt key, and if the leader has not deleted that in time, it deletes the leader's key. */
#pragma once

#include "daemon/cluster/lease.h"
#include "daemon/cluster/roster.h"
#include "daemon/store/etcd/client.h"

struct doubt {
    int64_t term; /* 0 for none */
    double until;
    int64_t created; /* of the key, once it has been seen */
    double since;
};

struct election {
    /* For the owner to set, before election_init(). */
    const char *url;
    const char *tokens;  /* this daemon's, to share; or NULL */
    bool tokens_replace; /* once, those that the cluster has */
    /* Called whenever anything below may have changed. */
    void (*changed)(struct election *election);

    /* For the owner to set at any time. */
    bool has_state;
    bool has_leader;
    bool is_alert;       /* the leader may be about to go, so the roster is read more often */
    uint64_t saved_rev;  /* the last that this daemon knows to have been saved */
    double barred_until; /* on the steady clock */

    /* For the owner to read. */
    struct roster roster;
    int64_t term; /* while this daemon is the elected one; else 0 */
    struct etcd *etcd;
    char *shared_tokens; /* the roster's, or those that etcd has lost; or NULL */

    struct lease *lease;
    struct etcd_call call;
    struct timer *timer;
    struct timer *expiry;
    double heard;       /* when etcd last gave the roster */
    double leader_seen; /* or, before any was, when it first did */
    int64_t campaign_lease;
    struct problem failure;
    bool has_missed_etcd;
    bool is_refused;
    struct problem refusal;
    int64_t tokens_modified;
    bool are_tokens_lost;
    struct doubt doubt;
    double wary_until;
    double unleased_since;
};

/* Finish the election whether or not this succeeds. */
bool election_init(struct election *election, uv_loop_t *loop, const char *etcd_urls,
                   struct problem *problem);
void election_finish(struct election *election);

/* Until when, on the steady clock, the term lasts. 0 unless this daemon was elected. */
double election_safe_until(const struct election *election);
/* Until when no other daemon can lead. While a doubt is to be expected that is only a moment ahead,
 * and it may pass and then move on again. */
double election_sure_until(const struct election *election);

/* The link between a follower and the roster's leader has closed. Each end calls one of these. */
void election_doubt(struct election *election);
void election_expect_doubt(struct election *election);

/* Something has happened that the roster may show: reads it now. */
void election_hurry(struct election *election);

/* Ends this daemon's term without calling `changed`. Any later one starts from the store again. */
void election_step_down(struct election *election);

/* Leaves the cluster for good, so that another can lead at once. */
void election_leave(struct election *election, etcd_callback *left, void *context);

/* Why etcd counts as out of reach, or NULL. */
const char *election_trouble(const struct election *election);

/* Why etcd, though in reach, lets nobody become the leader; or NULL. */
const char *election_refusal(const struct election *election);
