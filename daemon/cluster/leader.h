/* The leader's side of its followers' connections. */
#pragma once

#include "daemon/api/api.h"
#include "daemon/cluster/wire.h"

struct leader;

/* Create it before api_lead(), so that a commit reaches followers before any reply about it. */
struct leader *leader_create(struct api *api, struct clock *clock);

/* Tells the followers to look for another. */
void leader_destroy(struct leader *leader);

/* A message from a peer with ROLE_MEMBER. With a NULL leader the peer is told to look elsewhere. */
void leader_receive(struct leader *leader, struct peer *peer, const char *text, size_t length);

void leader_forget(struct leader *leader, struct peer *peer);

/* Replaces `oldest` if a follower is older still. One is here before it is in the roster. */
void leader_find_oldest(const struct leader *leader, struct oldest_member *oldest);
