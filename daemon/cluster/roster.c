#include "daemon/cluster/roster.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static void destroy_member(void *value) {
    struct roster_item *member = value;
    free(member->value);
    free(member);
}

void roster_finish(struct roster *roster) {
    free(roster->leader.value);
    free(roster->secret.value);
    free(roster->tokens.value);
    map_finish(&roster->members, destroy_member);
    *roster = (struct roster){0};
}

/* NULL for a key that a later release may have added. */
static struct roster_item *place_for(struct roster *roster, const char *key) {
    if (strncmp(key, ROSTER_MEMBER_PREFIX, strlen(ROSTER_MEMBER_PREFIX)) == 0) {
        struct roster_item *member = must_alloc(sizeof *member);
        map_put(&roster->members, key + strlen(ROSTER_MEMBER_PREFIX), member);
        return member;
    }
    if (strcmp(key, ETCD_LEADER_KEY) == 0) {
        return &roster->leader;
    }
    if (strcmp(key, ROSTER_SECRET_KEY) == 0) {
        return &roster->secret;
    }
    return strcmp(key, ROSTER_TOKENS_KEY) == 0 ? &roster->tokens : NULL;
}

void roster_read(struct roster *roster, const json_t *reply) {
    roster_finish(roster);
    const json_t *pairs = json_object_get(reply, "kvs");
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const json_t *pair = json_array_get(pairs, i);
        char *key = etcd_text(pair, "key");
        struct roster_item *item = place_for(roster, key);
        if (item) {
            *item =
                (struct roster_item){etcd_text(pair, "value"), etcd_number(pair, "create_revision"),
                                     etcd_number(pair, "lease")};
        }
        free(key);
    }
}

struct listing {
    const char *leader;
    struct buffer *out;
};

static void emit_member(const char *url, void *member, void *context) {
    (void)member;
    const struct listing *listing = context;
    bool leads = listing->leader && strcmp(url, listing->leader) == 0;
    emit_object_begin(listing->out, NULL);
    emit_string(listing->out, "url", url);
    emit_string(listing->out, "role", leads ? "leader" : "follower");
    emit_object_end(listing->out);
}

void roster_emit_members(const struct roster *roster, const char *leader, struct buffer *out) {
    emit_array_begin(out, "members");
    map_each(&roster->members, emit_member, &(struct listing){leader, out});
    emit_array_end(out);
}
