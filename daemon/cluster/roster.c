#include "daemon/cluster/roster.h"

#include <inttypes.h>
#include <stdlib.h>

#include "daemon/codec/format.h"
#include "protocol/base/alloc.h"

/* In a member's value, after its release. Release 0.1.0 has neither. */
#define FORMAT_MARK " format "
#define SAVED_MARK " saved "

static void destroy_member(void *value) {
    struct roster_item *member = value;
    free(member->value);
    free(member);
}

void roster_finish(struct roster *roster) {
    free(roster->leader.value);
    free(roster->doubt.value);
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
    if (strcmp(key, ROSTER_DOUBT_KEY) == 0) {
        return &roster->doubt;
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
                                     etcd_number(pair, "mod_revision"), etcd_number(pair, "lease")};
        }
        free(key);
    }
}

char *roster_describe_member(uint64_t saved_rev) {
    return must_format(CAMRIG_VERSION FORMAT_MARK "%d" SAVED_MARK "%" PRIu64, FORMAT_VERSION,
                       saved_rev);
}

static uint64_t number_after(const struct roster_item *member, const char *mark, uint64_t absent) {
    const char *found = strstr(member->value, mark);
    return found ? strtoull(found + strlen(mark), NULL, 10) : absent;
}

uint64_t roster_member_saved_rev(const struct roster_item *member) {
    return number_after(member, SAVED_MARK, 0);
}

static void note_format(const char *url, void *member, void *context) {
    struct oldest_member *oldest = context;
    uint64_t format = number_after(member, FORMAT_MARK, 1);
    if (format < (uint64_t)oldest->format) {
        *oldest = (struct oldest_member){(int)format, url};
    }
}

struct oldest_member roster_oldest_member(const struct roster *roster) {
    struct oldest_member oldest = {.format = FORMAT_VERSION};
    map_each(&roster->members, note_format, &oldest);
    return oldest;
}

struct search {
    uint64_t number;
    const char *url;
};

static void note_ahead(const char *url, void *value, void *context) {
    const struct roster_item *member = value;
    struct search *search = context;
    if (member->lease && roster_member_saved_rev(member) > search->number) {
        search->url = url;
    }
}

const char *roster_find_ahead(const struct roster *roster, uint64_t rev) {
    struct search search = {.number = rev};
    map_each(&roster->members, note_ahead, &search);
    return search.url;
}

static void note_unleased(const char *url, void *value, void *context) {
    const struct roster_item *member = value;
    const char **found = context;
    if (!member->lease) {
        *found = url;
    }
}

const char *roster_find_unleased(const struct roster *roster) {
    const char *url = NULL;
    map_each(&roster->members, note_unleased, (void *)&url);
    return url;
}

static void count_earlier(const char *url, void *member, void *context) {
    (void)member;
    struct search *search = context;
    search->number += strcmp(url, search->url) < 0;
}

size_t roster_rank(const struct roster *roster, const char *url) {
    struct search search = {.url = url};
    map_each(&roster->members, count_earlier, &search);
    return search.number;
}

static void count_down(const char *url, void *member, void *context) {
    (void)member;
    struct search *search = context;
    if (search->number-- == 0) {
        search->url = url;
    }
}

const char *roster_nth_member(const struct roster *roster, size_t rank) {
    struct search search = {.number = roster->members.count ? rank % roster->members.count : 0};
    map_each(&roster->members, count_down, &search);
    return search.url;
}
