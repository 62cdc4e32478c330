#include "daemon/cluster/election.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/base/secret.h"
#include "daemon/base/timer.h"
#include "protocol/base/alloc.h"

static const double poll_pause = 0.2;
static const double alert_poll_pause = 0.025;
static const double write_pause = 0.002;
static const double call_timeout = 0.6;
/* Longer than a call to a hung member and the next to a sound one. */
static const double unreachable_after = 1.5;
/* A daemon that has never had the cluster's clock lets those that have it go first. */
static const double newcomer_delay = 1;
/* A leader has this long to delete a doubt. So one that finds none is safe for as long. */
static const double doubt_seconds = 0.2;
/* For clocks that run at different speeds, and pushes that are on their way out. */
static const double doubt_margin = 0.01;
/* A follower acts on a closed link for less time than the leader is wary of one. */
static const double doubt_lifetime = 1;

static void poll_soon(struct election *election) {
    bool is_alert = !election->roster.leader.value || election->doubt.term || election->is_alert;
    timer_once(election->timer, is_alert ? alert_poll_pause : poll_pause);
}

static void on_written(void *context, const json_t *reply, const struct problem *failure) {
    (void)reply;
    struct election *election = context;
    timer_once(election->timer, failure ? poll_pause : write_pause);
    election->is_refused = failure != NULL;
    if (failure) {
        election->failure = election->refusal = *failure;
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

static void end_term(struct election *election) {
    election->term = 0;
    lease_guard(election->lease, 0);
}

static void check_lease(void *context) {
    struct election *election = context;
    double left = election_safe_until(election) - steady_seconds();
    if (left > 0) {
        timer_once(election->expiry, left);
    } else {
        end_term(election);
    }
    election->changed(election);
}

static void on_campaign(void *context, const json_t *reply, const struct problem *failure) {
    struct election *election = context;
    on_written(election, reply, failure);
    if (etcd_txn_succeeded(reply) && safe_lease(election) == election->campaign_lease) {
        election->term = etcd_revision(reply);
        election->wary_until = 0;
        lease_guard(election->lease, election->term);
        check_lease(election);
    }
}

static bool may_campaign(const struct election *election) {
    double now = steady_seconds();
    /* In an etcd that has just come back, the others may not have their keys yet. */
    bool expects_others = election->roster.members.count > 0 || election->has_missed_etcd;
    bool must_defer =
        !election->has_state && expects_others && now < election->leader_seen + newcomer_delay;
    return !must_defer && now >= election->barred_until;
}

static void on_doubted(void *context, const json_t *reply, const struct problem *failure) {
    struct election *election = context;
    on_written(election, reply, failure);
    if (etcd_txn_succeeded(reply)) {
        election->doubt.created = etcd_revision(reply);
        election->doubt.since = steady_seconds();
    }
}

static void depose(struct election *election) {
    struct etcd_condition conditions[] = {{ETCD_LEADER_KEY, election->doubt.term},
                                          {ROSTER_DOUBT_KEY, election->doubt.created}};
    struct buffer body = {0};
    etcd_txn_begin_all(&body, conditions, ARRAY_LENGTH(conditions));
    etcd_txn_delete(&body, ETCD_LEADER_KEY, NULL);
    etcd_txn_delete(&body, ROSTER_DOUBT_KEY, NULL);
    etcd_txn_end(&body);
    etcd_post(election->etcd, &election->call, "kv/txn", &body, call_timeout, on_written, election);
}

/* True if it has started a write. */
static bool pursue_doubt(struct election *election, int64_t lease) {
    const struct roster *roster = &election->roster;
    struct doubt *doubt = &election->doubt;
    double now = steady_seconds();
    bool is_answered = doubt->created && roster->doubt.created != doubt->created;
    if (!lease || now > doubt->until || roster->leader.created != doubt->term || is_answered) {
        *doubt = (struct doubt){0};
        return false;
    }
    if (!roster->doubt.value) {
        replace(election, ROSTER_DOUBT_KEY, NULL, election->url, lease, on_doubted);
        return true;
    }
    if (!doubt->created) {
        doubt->created = roster->doubt.created;
        doubt->since = now;
    }
    if (now < doubt->since + doubt_seconds) {
        return false;
    }
    depose(election);
    return true;
}

static void set_member(struct election *election, const char *url, const char *value,
                       int64_t lease) {
    char *key = must_format(ROSTER_MEMBER_PREFIX "%s", url);
    replace(election, key, map_get(&election->roster.members, url), value, lease, on_written);
    free(key);
}

/* `etcdctl make-mirror` copies keys without their leases, so they would stand for ever. They get as
 * long as a lease. True if it has started a write. */
static bool expire_unleased(struct election *election) {
    const struct roster_item *leader = &election->roster.leader;
    const char *member = roster_find_unleased(&election->roster);
    bool is_leader_unleased = leader->value && !leader->lease;
    double now = steady_seconds();
    if (!member && !is_leader_unleased) {
        election->unleased_since = INFINITY;
    } else {
        election->unleased_since = fmin(election->unleased_since, now);
    }
    if (now < election->unleased_since + LEASE_SECONDS) {
        return false;
    }
    if (member) {
        set_member(election, member, NULL, 0);
    } else {
        replace(election, ETCD_LEADER_KEY, leader, NULL, 0, on_written);
    }
    return true;
}

/* Its `saved_rev` is kept up only while the next leader may need it, and is never too high. */
static bool is_member_stale(const struct election *election, int64_t lease) {
    const struct roster_item *member = map_get(&election->roster.members, election->url);
    if (!member || member->lease != lease) {
        return true;
    }
    uint64_t told = roster_member_saved_rev(member);
    return told > election->saved_rev || (told < election->saved_rev && !election->has_leader &&
                                          !election->term && !election->doubt.term);
}

/* Starts the first write that the roster calls for, if there is one. */
static bool start_write(struct election *election) {
    const struct roster *roster = &election->roster;
    int64_t lease = safe_lease(election);
    if (pursue_doubt(election, lease) || expire_unleased(election)) {
        return true;
    }
    if (!roster->secret.value) {
        char *secret = secret_generate();
        replace(election, ROSTER_SECRET_KEY, NULL, secret, 0, on_written);
        free(secret);
    } else if (election->are_tokens_lost && !election->tokens_replace) {
        log_warning("etcd has lost the cluster's tokens; writing them back");
        replace(election, ROSTER_TOKENS_KEY, &roster->tokens, election->shared_tokens, 0,
                on_written);
    } else if (election->tokens && (!roster->tokens.value || election->tokens_replace)) {
        replace(election, ROSTER_TOKENS_KEY, &roster->tokens, election->tokens, 0, on_written);
    } else if (lease && roster->leader.lease == lease && !election->term) {
        /* A term is never resumed, since writes that were given up in it may still arrive. */
        replace(election, ETCD_LEADER_KEY, &roster->leader, NULL, 0, on_written);
    } else if (lease && !roster->leader.value && may_campaign(election)) {
        election->campaign_lease = lease;
        replace(election, ETCD_LEADER_KEY, NULL, election->url, lease, on_campaign);
    } else if (lease && election->has_state && is_member_stale(election, lease)) {
        char *value = roster_describe_member(election->saved_rev);
        set_member(election, election->url, value, lease);
        free(value);
    } else {
        election->is_refused = !lease && lease_failure(election->lease, &election->refusal);
        return false;
    }
    return true;
}

/* An older copy of etcd must not bring back tokens that were replaced. */
static void note_tokens(struct election *election) {
    const struct roster_item *tokens = &election->roster.tokens;
    bool is_same = tokens->value && election->shared_tokens &&
                   strcmp(tokens->value, election->shared_tokens) == 0;
    bool is_own =
        tokens->value && election->tokens_replace && strcmp(tokens->value, election->tokens) == 0;
    election->tokens_replace &= !is_own;
    election->are_tokens_lost = !is_same && !is_own && tokens->modified < election->tokens_modified;
    if (!election->are_tokens_lost) {
        free(election->shared_tokens);
        election->shared_tokens = must_copy_text(tokens->value);
        election->tokens_modified = tokens->modified;
    }
}

static void on_roster(void *context, const json_t *reply, const struct problem *failure) {
    struct election *election = context;
    struct roster *roster = &election->roster;
    if (failure) {
        election->failure = *failure;
        election->has_missed_etcd = true;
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
        end_term(election);
    }
    note_tokens(election);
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
    election->unleased_since = INFINITY;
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
    free(election->shared_tokens);
}

double election_safe_until(const struct election *election) {
    struct lease_state lease = lease_read(election->lease);
    bool holds =
        election->term && lease.id == election->campaign_lease && lease.lost_term != election->term;
    return holds ? lease.safe_until : 0;
}

double election_sure_until(const struct election *election) {
    double safe_until = election_safe_until(election);
    if (steady_seconds() > election->wary_until) {
        return safe_until;
    }
    return fmin(safe_until, lease_read(election->lease).undoubted + doubt_seconds - doubt_margin);
}

void election_expect_doubt(struct election *election) {
    election->wary_until = steady_seconds() + LEASE_SECONDS;
}

void election_doubt(struct election *election) {
    election->doubt = (struct doubt){.term = election->roster.leader.created,
                                     .until = steady_seconds() + doubt_lifetime};
}

void election_hurry(struct election *election) {
    if (timer_is_set(election->timer)) {
        timer_once(election->timer, 0);
    }
}

void election_step_down(struct election *election) {
    end_term(election);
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

const char *election_refusal(const struct election *election) {
    return election->is_refused && !election->roster.leader.value ? election->refusal.detail : NULL;
}
