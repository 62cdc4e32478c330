/* The leader's side of its followers' connections. */
#pragma once

#include "daemon/api/api.h"
#include "daemon/cluster/feed.h"

struct leader;

/* Create it before api_lead(), so that a commit reaches followers before any reply about it. */
struct leader *leader_create(struct api *api, struct clock *clock, const struct replica *replica,
                             const struct term_origin *origin);

/* Tells the followers to look for another. */
void leader_destroy(struct leader *leader);

/* A message from a peer with ROLE_MEMBER. With a NULL leader the peer is told to look elsewhere. */
void leader_receive(struct leader *leader, struct peer *peer, const char *text, size_t length);

/* True if the peer was a follower that may now doubt that this daemon lives. */
bool leader_forget(struct leader *leader, struct peer *peer);

/* Tells the followers of the replica's last save. */
void leader_report_saved(struct leader *leader);

/* See census.h. It lasts until the loop's next turn. */
const json_t *leader_census(const struct leader *leader);

/* Replaces `oldest` if a follower is older still. One is here before it is in the roster. */
void leader_find_oldest(const struct leader *leader, struct oldest_member *oldest);
