/* What etcd says of the cluster: who leads, who is there, and what they all share. */
#pragma once

#include "daemon/store/etcd/json.h"
#include "protocol/base/map.h"

#define ROSTER_PREFIX "/camrig/cluster/"
#define ROSTER_END "/camrig/cluster0"
/* Followed by the member's URL. It is there from when the member has the state and the clock. */
#define ROSTER_MEMBER_PREFIX ROSTER_PREFIX "members/"
#define ROSTER_SECRET_KEY ROSTER_PREFIX "secret"
#define ROSTER_TOKENS_KEY ROSTER_PREFIX "tokens"

struct roster_item {
    char *value; /* NULL if the key is absent */
    int64_t created;
    int64_t lease;
};

/* `struct roster roster = {0}` is an empty one. */
struct roster {
    struct roster_item leader; /* its URL */
    struct roster_item secret;
    struct roster_item tokens; /* as in a token file */
    struct map members;        /* of struct roster_item, by URL */
};

/* Replaces the contents with those of the reply to a range over the prefix. */
void roster_read(struct roster *roster, const json_t *reply);
void roster_finish(struct roster *roster);

/* Adds `members` to an open object. `leader` is the URL of the one that leads, or NULL. */
void roster_emit_members(const struct roster *roster, const char *leader, struct buffer *out);
