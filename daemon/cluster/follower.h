/* One connection to a leader: it keeps the world and the clock a copy of the leader's, and passes
 * on what only the leader can do. */
#pragma once

#include "daemon/api/api.h"

struct follower;

struct follower_events {
    /* The world is the leader's from now on. */
    void (*synced)(void *context);
    /* The connection is of no more use; the owner destroys the follower. */
    void (*lost)(void *context, const char *reason);
};

struct follower *follower_create(struct api *api, struct clock *clock, const char *url,
                                 const char *secret, const struct follower_events *events,
                                 void *context);

/* Whoever still waits for the leader gets a 503. */
void follower_destroy(struct follower *follower);

const char *follower_leader_url(const struct follower *follower);
bool follower_is_synced(const struct follower *follower);

/* As api_run(), but on the leader. For a synced follower. */
bool follower_forward(struct follower *follower, const struct request *request,
                      struct exchange *exchange);

void follower_forget(struct follower *follower, struct peer *peer);
