#include "daemon/cluster/cluster.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/cluster/census.h"
#include "daemon/cluster/election.h"
#include "daemon/cluster/follower.h"
#include "daemon/cluster/joins.h"
#include "daemon/cluster/link.h"
#include "daemon/cluster/shared_tokens.h"
#include "daemon/cluster/term.h"
#include "daemon/codec/format.h"
#include "daemon/process/membership.h"
#include "daemon/store/saver.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const double settle_seconds = 5;
static const double relink_pause = 0.1;
/* For the first seconds without a leader, when the next is about to start. */
static const double eager_relink_pause = 0.01;
static const double eager_seconds = 4;
/* A leader answers for the clock ten times a second, unless it is busy, frozen or out of reach. */
static const double alert_silence = 1;
static const double failing_silence = 5;
static const uint64_t node_ids_a_daemon = 1000000000;
static const double barred_seconds = 5;
static const double stop_seconds = 5;

struct cluster {
    struct cluster_hooks hooks;
    struct api *api;
    struct clock *clock;
    struct cluster_settings settings;
    struct election election;
    struct replica replica;
    struct term term;
    struct follower *follower;
    struct timer *relink;
    size_t next_guess;
    struct list joins;
    char *own_tokens, *adopted_tokens;
    struct problem leaderless; /* why there is no leader to talk to */
    double leader_lost;
    bool is_cut_off;
    bool is_refused;

    struct timer *deadline; /* first for settling, last for stopping */
    void (*stopped)(void *context, bool saved);
    void *stopped_context;
    bool is_saved;
    bool is_leaving;
};

static bool has_leader(const struct cluster *cluster) {
    return cluster->term.leader || (cluster->follower && follower_is_synced(cluster->follower));
}

static void settle(struct cluster *cluster) {
    if (cluster->settings.settled && !cluster->stopped) {
        timer_stop(cluster->deadline);
        cluster->settings.settled(cluster->settings.context);
        cluster->settings.settled = NULL;
    }
}

static void gain_leader(struct cluster *cluster) {
    if (!cluster->hooks.has_state) {
        membership_note(cluster->settings.folder, cluster->replica.saved.rev);
    }
    cluster->hooks.has_state = cluster->election.has_state = true;
    problem_set(&cluster->leaderless, PROBLEM_UNAVAILABLE, NULL,
                "the cluster is electing a leader");
    joins_repeat(&cluster->joins, cluster->api);
    election_hurry(&cluster->election);
    settle(cluster);
}

static void on_term_started(struct term *term) {
    log_info("leading the cluster");
    gain_leader(CONTAINER_OF(term, struct cluster, term));
}

static void on_term_failed(struct term *term, const struct problem *problem) {
    struct cluster *cluster = CONTAINER_OF(term, struct cluster, term);
    problem_set(&cluster->leaderless, PROBLEM_UNAVAILABLE, NULL,
                "cannot take over the store in etcd, which is left as it is: %s", problem->detail);
    log_error("%s", cluster->leaderless.detail);
    cluster->election.barred_until = steady_seconds() + barred_seconds;
    election_step_down(&cluster->election);
}

static void on_synced(void *context) {
    struct cluster *cluster = context;
    log_info("following %s", follower_leader_url(cluster->follower));
    gain_leader(cluster);
}

static void stop_following(struct cluster *cluster) {
    struct follower *follower = cluster->follower;
    cluster->follower = NULL;
    follower_destroy(follower);
}

static void on_leader_lost(void *context, const char *reason, bool may_be_dead) {
    struct cluster *cluster = context;
    const char *elected = cluster->election.roster.leader.value;
    const char *url = follower_leader_url(cluster->follower);
    problem_set(&cluster->leaderless, PROBLEM_UNAVAILABLE, NULL,
                "the cluster has no leader in reach; %s: %s", url, reason);
    if (may_be_dead && elected && strcmp(elected, url) == 0) {
        election_doubt(&cluster->election);
    }
    if (follower_is_synced(cluster->follower)) {
        log_warning("lost the leader %s: %s", url, reason);
        cluster->leader_lost = steady_seconds();
        election_hurry(&cluster->election);
    }
    stop_following(cluster);
    double pause =
        steady_seconds() < cluster->leader_lost + eager_seconds ? eager_relink_pause : relink_pause;
    timer_once(cluster->relink, cluster->is_cut_off ? 5 * relink_pause : pause);
}

/* Without etcd the members are tried in turn: a leader among them still has updates for our
 * subscribers, and the others say that they do not lead. */
static const char *guess_leader(struct cluster *cluster) {
    return roster_nth_member(&cluster->election.roster, cluster->next_guess++);
}

static void follow(void *context) {
    static const struct follower_events events = {on_synced, on_leader_lost};
    struct cluster *cluster = context;
    const struct roster *roster = &cluster->election.roster;
    const char *url = roster->leader.value;
    if (cluster->follower && !cluster->is_cut_off && url &&
        strcmp(url, follower_leader_url(cluster->follower)) != 0) {
        cluster->leader_lost = steady_seconds();
        stop_following(cluster);
    }
    if (cluster->follower || cluster->term.number || cluster->is_leaving ||
        timer_is_set(cluster->relink)) {
        return;
    }
    url = cluster->is_cut_off ? guess_leader(cluster) : url;
    if (url && roster->secret.value && strcmp(url, cluster->settings.url) != 0) {
        cluster->follower = follower_create(cluster->api, cluster->clock, &cluster->replica, url,
                                            roster->secret.value, &events, cluster);
    }
}

static void end_term(struct cluster *cluster, const char *why) {
    struct problem reason;
    problem_set(&reason, PROBLEM_UNAVAILABLE, NULL,
                "%s before it could answer, so the change may or may not last", why);
    term_end(&cluster->term, &reason);
}

static void note_reach(struct cluster *cluster) {
    const char *trouble = election_trouble(&cluster->election);
    if (trouble && !cluster->is_cut_off && cluster->hooks.has_state) {
        log_error("%s; refusing writes", trouble);
    } else if (!trouble && cluster->is_cut_off && cluster->hooks.has_state) {
        log_info("etcd answers again");
    }
    cluster->is_cut_off = trouble != NULL;

    const char *refusal = election_refusal(&cluster->election);
    if (!refusal) {
        refusal = journal_loader_trouble(cluster->term.loader);
    }
    if (refusal) {
        problem_set(&cluster->leaderless, PROBLEM_UNAVAILABLE, NULL,
                    "no daemon can take the lead: %s", refusal);
    }
    if (refusal && !cluster->is_refused) {
        log_error("%s", cluster->leaderless.detail);
    }
    cluster->is_refused = refusal != NULL;
}

/* Timers may be late, as after a pause. This holds whatever wakes the loop first. */
static void renew_deadline(struct cluster *cluster) {
    world_set_deadline(cluster->api->runtime->world,
                       election_sure_until(&cluster->election) + cluster->clock->offset);
}

static struct oldest_member find_oldest(const struct cluster *cluster) {
    struct oldest_member oldest = roster_oldest_member(&cluster->election.roster);
    if (cluster->term.leader) {
        leader_find_oldest(cluster->term.leader, &oldest);
    }
    return oldest;
}

static bool admit(struct cluster_hooks *hooks, struct problem *problem) {
    struct cluster *cluster = CONTAINER_OF(hooks, struct cluster, hooks);
    const struct runtime *runtime = cluster->api->runtime;
    if (runtime->format == FORMAT_VERSION) {
        return true;
    }
    size_t count;
    const struct change *changes = world_changes(runtime->world, &count);
    for (size_t i = 0; i < count; i++) {
        const struct feature *feature =
            changes[i].after ? format_of_document(changes[i].after) : NULL;
        if (feature && feature->version > runtime->format) {
            return problem_set(problem, PROBLEM_CONFLICT, NULL,
                               "%s cannot be used until every daemon of the cluster is upgraded: "
                               "%s runs an older camrig",
                               feature->name, find_oldest(cluster).name);
        }
    }
    return true;
}

static void on_election(struct election *election) {
    struct cluster *cluster = CONTAINER_OF(election, struct cluster, election);
    note_reach(cluster);
    shared_tokens_adopt(cluster->api, &cluster->settings, election, &cluster->adopted_tokens);
    if (cluster->term.number != election->term) {
        if (cluster->term.leader) {
            log_warning("no longer leading: %s",
                        cluster->is_cut_off
                            ? "the lease in etcd could not be renewed"
                            : "etcd has ended the term, or has lost part of the journal");
        }
        end_term(cluster, "the leader lost touch with etcd");
    }
    if (election->term && !cluster->term.number) {
        stop_following(cluster);
        term_begin(&cluster->term);
    }
    renew_deadline(cluster);
    cluster->api->runtime->format = find_oldest(cluster).format;
    follow(cluster);
    cluster->hooks.first_node_id =
        roster_rank(&election->roster, election->url) * node_ids_a_daemon;
    election->has_leader = has_leader(cluster);
    election->saved_rev = cluster->replica.saved.rev;
    election->is_alert = cluster->follower && follower_silence(cluster->follower) > alert_silence &&
                         follower_silence(cluster->follower) < failing_silence;
}

static bool leads(const struct cluster_hooks *hooks) {
    const struct cluster *cluster = CONTAINER_OF(hooks, struct cluster, hooks);
    return cluster->term.leader && steady_seconds() < election_sure_until(&cluster->election);
}

static const char *trouble(const struct cluster_hooks *hooks) {
    const struct cluster *cluster = CONTAINER_OF(hooks, struct cluster, hooks);
    const char *etcd_trouble = election_trouble(&cluster->election);
    if (etcd_trouble) {
        return etcd_trouble;
    }
    if (!has_leader(cluster)) {
        return cluster->leaderless.detail;
    }
    if (cluster->term.leader) {
        return leads(hooks) ? NULL : "etcd has yet to confirm that this daemon still leads";
    }
    if (follower_silence(cluster->follower) > failing_silence) {
        return "the leader is silent: it is very busy, or the network between the daemons is down";
    }
    return NULL;
}

static bool submit(struct cluster_hooks *hooks, const struct request *request,
                   struct exchange *exchange) {
    struct cluster *cluster = CONTAINER_OF(hooks, struct cluster, hooks);
    bool writes = exchange->target.route->flags & ROUTE_WRITES;
    /* A node that comes over from a leader that has gone need not ask again. */
    enum join_outcome join = joins_note(&cluster->joins, cluster->api, request, exchange);
    if (join == JOIN_REFUSED || (join == JOIN_KEPT && !has_leader(cluster))) {
        return true;
    }
    exchange->response.body.length = 0;
    const char *reason = writes || !has_leader(cluster) ? trouble(hooks) : NULL;
    if (reason) {
        struct problem problem;
        problem_set(&problem, PROBLEM_UNAVAILABLE, NULL, "%s", reason);
        return api_refuse(cluster->api, exchange, &problem);
    }
    renew_deadline(cluster);
    cluster->api->runtime->format = find_oldest(cluster).format;
    return cluster->term.leader ? api_run(cluster->api, request, exchange)
                                : follower_forward(cluster->follower, request, exchange);
}

static void receive(struct cluster_hooks *hooks, struct peer *peer, const char *text,
                    size_t length) {
    struct cluster *cluster = CONTAINER_OF(hooks, struct cluster, hooks);
    /* After a pause this can come before the timer that ends the term. */
    bool still_leads = steady_seconds() < election_safe_until(&cluster->election);
    leader_receive(still_leads ? cluster->term.leader : NULL, peer, text, length);
}

static void forget(struct cluster_hooks *hooks, struct peer *peer) {
    struct cluster *cluster = CONTAINER_OF(hooks, struct cluster, hooks);
    joins_forget(&cluster->joins, peer);
    if (cluster->term.leader && leader_forget(cluster->term.leader, peer)) {
        election_expect_doubt(&cluster->election);
        renew_deadline(cluster);
    }
    if (cluster->follower) {
        follower_forget(cluster->follower, peer);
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

static void emit_members(const struct cluster_hooks *hooks, struct buffer *out) {
    const struct cluster *cluster = CONTAINER_OF(hooks, struct cluster, hooks);
    const char *leader = leads(hooks) ? cluster->settings.url : NULL;
    if (cluster->follower && follower_is_synced(cluster->follower)) {
        leader = follower_leader_url(cluster->follower);
    }
    emit_array_begin(out, "members");
    map_each(&cluster->election.roster.members, emit_member, &(struct listing){leader, out});
    emit_array_end(out);
}

static const json_t *census_of(const struct cluster_hooks *hooks) {
    const struct cluster *cluster = CONTAINER_OF(hooks, struct cluster, hooks);
    if (cluster->term.leader) {
        return leader_census(cluster->term.leader);
    }
    return cluster->follower ? follower_census(cluster->follower) : NULL;
}

static void emit_others(const struct cluster_hooks *hooks, const char *list, struct buffer *out) {
    census_emit_others(census_of(hooks), hooks->url, list, out);
}

static bool emit_lockstep(const struct cluster_hooks *hooks, const struct peer *peer,
                          struct buffer *out) {
    return census_emit_lockstep(census_of(hooks), hooks->url, peer, out);
}

static void on_left(void *context, const json_t *reply, const struct problem *failure) {
    (void)reply;
    (void)failure; /* the lease then runs out by itself */
    struct cluster *cluster = context;
    if (cluster->hooks.has_state) {
        membership_note(cluster->settings.folder, cluster->replica.saved.rev);
    }
    cluster->stopped(cluster->stopped_context, cluster->is_saved);
}

static void leave(void *context, bool saved) {
    struct cluster *cluster = context;
    cluster->is_saved |= saved;
    timer_once(cluster->deadline, 0);
}

static void on_deadline(void *context) {
    struct cluster *cluster = context;
    if (!cluster->stopped) {
        log_warning("not in the cluster yet: %s", trouble(&cluster->hooks));
        settle(cluster);
        return;
    }
    cluster->is_leaving = true;
    end_term(cluster, "the leader stopped");
    stop_following(cluster);
    election_leave(&cluster->election, on_left, cluster);
}

void cluster_stop(struct cluster *cluster, void (*stopped)(void *context, bool saved),
                  void *context) {
    cluster->stopped = stopped;
    cluster->stopped_context = context;
    cluster->election.barred_until = INFINITY;
    timer_once(cluster->deadline, stop_seconds);
    api_stop(cluster->api, leave, cluster);
    /* Then nothing is lost if etcd is away, and the last save fails. */
    const struct saver *saver = cluster->api->services.saver;
    cluster->is_saved |= saver && saver_is_up_to_date(saver);
}

struct cluster *cluster_create(struct api *api, struct clock *clock,
                               const struct cluster_settings *settings, struct problem *problem) {
    if (!link_check_url(settings->url, problem)) {
        return NULL;
    }
    struct cluster *cluster = must_alloc(sizeof *cluster);
    char *tokens = shared_tokens_from(settings->tokens);
    *cluster = (struct cluster){
        .hooks = {submit, admit, receive, forget, trouble, emit_members, leads, emit_others,
                  emit_lockstep, .url = settings->url},
        .api = api,
        .clock = clock,
        .settings = *settings,
        .own_tokens = tokens,

        .election = {.url = settings->url,
                     .tokens = tokens,
                     .tokens_replace = settings->tokens_are_given,
                     .changed = on_election},
        .term = {.api = api,
                 .clock = clock,
                 .election = &cluster->election,
                 .replica = &cluster->replica,
                 .fill = settings->fill,
                 .started = on_term_started,
                 .failed = on_term_failed},
        .relink = timer_new(api->runtime->loop, follow, cluster),
        .deadline = timer_new(api->runtime->loop, on_deadline, cluster),
    };
    list_init(&cluster->joins);
    replica_init(&cluster->replica, &api->services, settings->folder->path);
    cluster->replica.saved.rev = membership_begin(settings->folder);
    problem_set(&cluster->leaderless, PROBLEM_UNAVAILABLE, NULL,
                "the cluster is electing a leader");
    timer_once(cluster->deadline, settle_seconds);
    if (!election_init(&cluster->election, api->runtime->loop, settings->etcd, problem)) {
        cluster_destroy(cluster);
        return NULL;
    }
    api->services.cluster = &cluster->hooks;
    return cluster;
}

void cluster_destroy(struct cluster *cluster) {
    if (!cluster) {
        return;
    }
    end_term(cluster, "the leader stopped");
    stop_following(cluster);
    election_finish(&cluster->election);
    replica_finish(&cluster->replica);
    timer_destroy(cluster->relink);
    timer_destroy(cluster->deadline);
    cluster->api->services.cluster = NULL;
    free(cluster->own_tokens);
    free(cluster->adopted_tokens);
    free(cluster);
}
