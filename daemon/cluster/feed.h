/* The leader's stream of commits to one follower. If the follower falls behind, changes to the same
 * document are merged until it has caught up. */
#pragma once

#include "daemon/api/peer.h"
#include "daemon/api/runtime.h"
#include "daemon/cluster/replica.h"

/* Where a leader's state comes from. */
struct term_origin {
    uint64_t base_rev;    /* that it took over */
    uint64_t claimed_rev; /* to which it raised every document */
};

struct feed {
    const struct replica *replica;
    struct peer *peer;
    struct timer *timer;
    bool is_behind;
    struct map missed[DOCUMENT_KINDS]; /* sets of names */
};

/* For a follower's `hello`: what it has, by which a leader can tell what it lacks. */
void feed_emit_inventory(const struct world *world, struct buffer *out);

/* Sends what the inventory in `hello` lacks, or without one the whole world. */
void feed_init(struct feed *feed, uv_loop_t *loop, const struct replica *replica, struct peer *peer,
               const struct term_origin *origin, const struct wire_message *hello);
void feed_finish(struct feed *feed);

/* In place of a feed: an empty commit of a version that the peer will report as too new for it. */
void feed_refuse(const struct world *world, struct peer *peer, int version);

/* `encoded` starts as NULL and is shared by all the feeds of one commit; the caller releases it. */
void feed_offer(struct feed *feed, const struct commit *commit, struct message **encoded);

/* Tells the replica's last save, but never before the commits in it. */
void feed_report_saved(struct feed *feed);

/* Sends whatever was held back, as must happen before a reply. */
void feed_catch_up(struct feed *feed);
