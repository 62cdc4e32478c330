/* What etcd says of the cluster: who leads, who is there, and what they all share. */
#pragma once

#include "daemon/cluster/wire.h"
#include "daemon/store/etcd/json.h"
#include "protocol/base/map.h"

#define ROSTER_PREFIX "/camrig/cluster/"
#define ROSTER_END "/camrig/cluster0"
/* Followed by the member's URL. It is there from when the member has the state and the clock. */
#define ROSTER_MEMBER_PREFIX ROSTER_PREFIX "members/"
#define ROSTER_SECRET_KEY ROSTER_PREFIX "secret"
#define ROSTER_TOKENS_KEY ROSTER_PREFIX "tokens"
/* Set by a follower whose link to the leader has closed. A leader that lives deletes it. */
#define ROSTER_DOUBT_KEY ETCD_LEADER_KEY "-doubted"

struct roster_item {
    char *value; /* NULL if the key is absent */
    int64_t created;
    int64_t modified;
    int64_t lease;
};

struct roster {
    struct roster_item leader; /* its URL */
    struct roster_item doubt;
    struct roster_item secret;
    struct roster_item tokens; /* as in a token file */
    struct map members;        /* of struct roster_item, by URL */
};

/* Replaces it with the reply to a "kv/range". That ends the life of any text taken from it. */
void roster_read(struct roster *roster, const json_t *reply);
void roster_finish(struct roster *roster);

/* This daemon's value as a member that knows `saved_rev` to have been saved. The caller frees it.
 */
char *roster_describe_member(uint64_t saved_rev);
uint64_t roster_member_saved_rev(const struct roster_item *member);

struct oldest_member roster_oldest_member(const struct roster *roster);

/* The URL of a member that knows of a save after `rev`, or NULL. */
const char *roster_find_ahead(const struct roster *roster, uint64_t rev);
/* The URL of a member whose key has no lease, as in a copy from another etcd, or NULL. */
const char *roster_find_unleased(const struct roster *roster);

/* How many members sort before this URL. */
size_t roster_rank(const struct roster *roster, const char *url);
/* The URL of the member of that rank, counting round and round. NULL if there is none. */
const char *roster_nth_member(const struct roster *roster, size_t rank);
