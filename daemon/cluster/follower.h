/* One connection to a leader: it keeps the world and the clock a copy of the leader's, and passes
 * on what only the leader can do. */
#pragma once

#include "daemon/api/api.h"
#include "daemon/cluster/replica.h"

struct follower;

struct follower_events {
    /* The world is the leader's from now on. */
    void (*synced)(void *context);
    /* The connection is of no more use; the owner destroys the follower. With `may_be_dead` it has
     * closed unannounced, and this leader would answer a doubt. */
    void (*lost)(void *context, const char *reason, bool may_be_dead);
};

struct follower *follower_create(struct api *api, struct clock *clock, struct replica *replica,
                                 const char *url, const char *secret,
                                 const struct follower_events *events, void *context);

/* Whoever still waits for the leader gets a 503. */
void follower_destroy(struct follower *follower);

const char *follower_leader_url(const struct follower *follower);
bool follower_is_synced(const struct follower *follower);
/* Seconds since the leader last sent anything. */
double follower_silence(const struct follower *follower);
/* See census.h. It may be NULL, and lasts until the loop's next turn. */
const json_t *follower_census(const struct follower *follower);

/* As api_run(), but on the leader. For a synced follower. */
bool follower_forward(struct follower *follower, const struct request *request,
                      struct exchange *exchange);

void follower_forget(struct follower *follower, struct peer *peer);
