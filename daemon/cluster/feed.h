/* The leader's stream of commits to one follower. If the follower falls behind, changes to the same
 * document are merged until it has caught up. */
#pragma once

#include "daemon/api/peer.h"
#include "daemon/api/runtime.h"

struct feed {
    struct world *world;
    struct peer *peer;
    struct timer *timer;
    bool is_behind;
    struct map missed[DOCUMENT_KINDS]; /* sets of names */
};

/* Sends the whole world. */
void feed_init(struct feed *feed, struct runtime *runtime, struct peer *peer);
void feed_finish(struct feed *feed);

/* In place of a feed: an empty commit of a version that the peer will report as too new for it. */
void feed_refuse(const struct world *world, struct peer *peer, int version);

/* `encoded` starts as NULL and is shared by all the feeds of one commit; the caller releases it. */
void feed_offer(struct feed *feed, const struct commit *commit, struct message **encoded);

/* Sends whatever was held back, as must happen before a reply. */
void feed_catch_up(struct feed *feed);
