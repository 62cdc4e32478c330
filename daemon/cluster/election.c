#include "daemon/cluster/election.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/base/secret.h"
#include "daemon/base/timer.h"
#include "daemon/codec/format.h"
#include "daemon/store/etcd/json.h"
#include "protocol/base/alloc.h"

#define ROSTER_PREFIX "/camrig/cluster/"
#define ROSTER_END "/camrig/cluster0"
/* Followed by the member's URL. It is there from when the member has the state and the clock. */
#define ROSTER_MEMBER_PREFIX ROSTER_PREFIX "members/"
/* In a member's value, between its release and the newest format that it reads. */
#define FORMAT_MARK " format "
#define ROSTER_SECRET_KEY ROSTER_PREFIX "secret"
#define ROSTER_TOKENS_KEY ROSTER_PREFIX "tokens"

static const double poll_pause = 0.2;
static const double leaderless_poll_pause = 0.05;
static const double write_pause = 0.01;
static const double call_timeout = 0.6;
/* Longer than a call to a hung member and the next to a sound one. */
static const double unreachable_after = 1.5;
/* A daemon that has never had the cluster's clock lets those that have it go first. */
static const double newcomer_delay = 1;

static void destroy_member(void *value) {
    struct roster_item *member = value;
    free(member->value);
    free(member);
}

static void roster_finish(struct roster *roster) {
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

static void roster_read(struct roster *roster, const json_t *reply) {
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

static void note_format(const char *url, void *value, void *context) {
    const struct roster_item *member = value;
    struct oldest_member *oldest = context;
    const char *mark = strstr(member->value, FORMAT_MARK);
    /* Release 0.1.0 does not say. */
    long format = mark ? strtol(mark + strlen(FORMAT_MARK), NULL, 10) : 1;
    if (format < oldest->format) {
        *oldest = (struct oldest_member){(int)format, url};
    }
}

struct oldest_member roster_oldest_member(const struct roster *roster) {
    struct oldest_member oldest = {.format = FORMAT_VERSION};
    map_each(&roster->members, note_format, &oldest);
    return oldest;
}

static void poll_soon(struct election *election) {
    timer_once(election->timer, election->roster.leader.value ? poll_pause : leaderless_poll_pause);
}

static void on_written(void *context, const json_t *reply, const struct problem *failure) {
    (void)reply;
    struct election *election = context;
    timer_once(election->timer, failure ? poll_pause : write_pause);
    if (failure) {
        election->failure = *failure;
    }
}

/* Sets the key, or with a NULL value deletes it, if it is still as the roster shows it. */
static void replace(struct election *election, const char *key, const struct roster_item *seen,
                    const char *value, int64_t lease, etcd_callback *written) {
    struct buffer body = {0};
    etcd_txn_begin(&body, key, seen ? seen->created : 0);
    if (value) {
        etcd_txn_put(&body, key, value, strlen(value), lease);
    } else {
        etcd_txn_delete(&body, key, NULL);
    }
    etcd_txn_end(&body);
    etcd_post(election->etcd, &election->call, "kv/txn", &body, call_timeout, written, election);
}

/* The lease's id while it is safe, else 0. */
static int64_t safe_lease(const struct election *election) {
    struct lease_state lease = lease_read(election->lease);
    return steady_seconds() < lease.safe_until ? lease.id : 0;
}

static void check_lease(void *context) {
    struct election *election = context;
    double left = election_safe_until(election) - steady_seconds();
    if (left > 0) {
        timer_once(election->expiry, left);
    } else {
        election->term = 0;
    }
    election->changed(election);
}

static void on_campaign(void *context, const json_t *reply, const struct problem *failure) {
    struct election *election = context;
    on_written(election, reply, failure);
    if (etcd_txn_succeeded(reply) && safe_lease(election) == election->campaign_lease) {
        election->term = etcd_revision(reply);
        check_lease(election);
    }
}

static bool may_campaign(const struct election *election) {
    double now = steady_seconds();
    bool must_defer = !election->has_state && election->roster.members.count > 0 &&
                      now < election->leader_seen + newcomer_delay;
    return !must_defer && now >= election->barred_until;
}

/* Starts the first write that the roster calls for, if there is one. */
static bool start_write(struct election *election) {
    const struct roster *roster = &election->roster;
    int64_t lease = safe_lease(election);
    const struct roster_item *member = map_get(&roster->members, election->url);
    if (!roster->secret.value) {
        char *secret = secret_generate();
        replace(election, ROSTER_SECRET_KEY, NULL, secret, 0, on_written);
        free(secret);
    } else if (election->tokens && (!roster->tokens.value || election->tokens_replace)) {
        replace(election, ROSTER_TOKENS_KEY, &roster->tokens, election->tokens, 0, on_written);
    } else if (lease && roster->leader.lease == lease && !election->term) {
        /* A term is never resumed, since writes that were given up in it may still arrive. */
        replace(election, ETCD_LEADER_KEY, &roster->leader, NULL, 0, on_written);
    } else if (lease && !roster->leader.value && may_campaign(election)) {
        election->campaign_lease = lease;
        replace(election, ETCD_LEADER_KEY, NULL, election->url, lease, on_campaign);
    } else if (lease && election->has_state && (!member || member->lease != lease)) {
        char *key = must_format(ROSTER_MEMBER_PREFIX "%s", election->url);
        char *release = must_format(CAMRIG_VERSION FORMAT_MARK "%d", FORMAT_VERSION);
        replace(election, key, member, release, lease, on_written);
        free(release);
        free(key);
    } else {
        return false;
    }
    return true;
}

static void on_roster(void *context, const json_t *reply, const struct problem *failure) {
    struct election *election = context;
    struct roster *roster = &election->roster;
    if (failure) {
        election->failure = *failure;
        timer_once(election->timer, poll_pause / 2);
        election->changed(election);
        return;
    }
    roster_read(roster, reply);
    double now = steady_seconds();
    if (roster->leader.value || election->heard == 0) {
        election->leader_seen = now;
    }
    election->heard = now;
    if (roster->leader.created != election->term) {
        election->term = 0;
    }
    if (election->tokens && roster->tokens.value &&
        strcmp(roster->tokens.value, election->tokens) == 0) {
        election->tokens_replace = false;
    }
    election->changed(election);
    if (!start_write(election)) {
        poll_soon(election);
    }
}

static void read_roster(void *context) {
    struct election *election = context;
    struct buffer body = {0};
    etcd_emit_range(&body, ROSTER_PREFIX, ROSTER_END, 0);
    etcd_post(election->etcd, &election->call, "kv/range", &body, call_timeout, on_roster,
              election);
}

bool election_init(struct election *election, uv_loop_t *loop, const char *etcd_urls,
                   struct problem *problem) {
    election->timer = timer_new(loop, read_roster, election);
    election->expiry = timer_new(loop, check_lease, election);
    problem_set(&election->failure, PROBLEM_UNAVAILABLE, NULL, "etcd has not answered");
    timer_once(election->timer, 0);
    return (election->etcd = etcd_create(loop, etcd_urls, problem)) &&
           (election->lease = lease_create(loop, etcd_urls, check_lease, election, problem));
}

void election_finish(struct election *election) {
    lease_destroy(election->lease);
    etcd_cancel(&election->call);
    etcd_destroy(election->etcd);
    timer_destroy(election->timer);
    timer_destroy(election->expiry);
    roster_finish(&election->roster);
}

double election_safe_until(const struct election *election) {
    struct lease_state lease = lease_read(election->lease);
    return election->term && lease.id == election->campaign_lease ? lease.safe_until : 0;
}

void election_hurry(struct election *election) {
    if (timer_is_set(election->timer)) {
        timer_once(election->timer, 0);
    }
}

void election_step_down(struct election *election) {
    election->term = 0;
    election_hurry(election);
}

void election_leave(struct election *election, etcd_callback *left, void *context) {
    struct buffer body = {0};
    etcd_emit_single(&body, "ID", lease_read(election->lease).id);
    lease_destroy(election->lease);
    election->lease = NULL;
    election->term = 0;
    timer_stop(election->timer);
    timer_stop(election->expiry);
    etcd_post(election->etcd, &election->call, "lease/revoke", &body, call_timeout, left, context);
}

const char *election_trouble(const struct election *election) {
    double last = fmax(election->heard, lease_read(election->lease).renewed);
    bool is_in_reach = election->heard > 0 && steady_seconds() - last < unreachable_after;
    return is_in_reach ? NULL : election->failure.detail;
}
