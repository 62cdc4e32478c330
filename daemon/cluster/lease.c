#include "daemon/cluster/lease.h"

#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/cluster/roster.h"
#include "daemon/store/etcd/client.h"
#include "protocol/base/alloc.h"

static const double renewal_pause = 0.2;
static const double guard_pause = 0.04;
static const double retry_pause = 0.05;
/* Short, to leave time for another member before the lease runs out. */
static const double call_timeout = 0.5;
/* For clocks that run at different speeds, and pushes that are on their way out. */
static const double safety_margin = 0.1;
/* A main loop that takes no news for this long is hung, not busy. */
static const double longest_stall = 15;

struct lease {
    /* On the main loop. */
    uv_async_t news;
    void (*changed)(void *context);
    void *context;
    uv_thread_t thread;

    /* On the thread. */
    uv_loop_t loop;
    uv_async_t stop;
    struct etcd *etcd;
    struct etcd_call call;
    struct timer *timer;
    double asked;
    uv_async_t guard_changed;
    struct etcd_call guard_call;
    struct timer *guard_timer;
    double guard_asked;
    int64_t guarded; /* the term of that call */

    /* Shared. Only the thread writes `state`. */
    uv_mutex_t mutex;
    struct lease_state state;
    double news_waiting_since; /* 0 once the main loop has taken it */
    int64_t term;              /* to guard */
    bool is_failing;
    struct problem failure;
};

static void publish(struct lease *lease, const struct lease_state *state) {
    uv_mutex_lock(&lease->mutex);
    lease->state = *state;
    if (lease->news_waiting_since == 0) {
        lease->news_waiting_since = steady_seconds();
    }
    uv_mutex_unlock(&lease->mutex);
    uv_async_send(&lease->news);
}

static void on_reply(void *context, const json_t *reply, const struct problem *failure) {
    struct lease *lease = context;
    uv_mutex_lock(&lease->mutex);
    lease->is_failing = failure != NULL;
    if (failure) {
        lease->failure = *failure;
    }
    uv_mutex_unlock(&lease->mutex);
    if (failure) {
        timer_once(lease->timer, failure->kind == PROBLEM_STORAGE ? renewal_pause : retry_pause);
        return;
    }
    double seconds = (double)etcd_number(reply, "TTL");
    struct lease_state state = lease->state;
    state.renewed = steady_seconds();
    state.id = seconds > 0 ? etcd_number(reply, "ID") : 0;
    state.safe_until = seconds > 0 ? lease->asked + seconds - safety_margin : 0;
    publish(lease, &state);
    timer_once(lease->timer, state.id ? renewal_pause : 0);
}

static void ask(void *context) {
    struct lease *lease = context;
    lease->asked = steady_seconds();
    uv_mutex_lock(&lease->mutex);
    bool is_hung =
        lease->news_waiting_since > 0 && lease->asked - lease->news_waiting_since > longest_stall;
    uv_mutex_unlock(&lease->mutex);
    if (is_hung) {
        timer_once(lease->timer, renewal_pause);
        return;
    }
    int64_t id = lease->state.id;
    struct buffer body = {0};
    etcd_emit_single(&body, id ? "ID" : "TTL", id ? id : LEASE_SECONDS);
    etcd_post(lease->etcd, &lease->call, id ? "lease/keepalive" : "lease/grant", &body,
              call_timeout, on_reply, lease);
}

static void on_doubt_deleted(void *context, const json_t *reply, const struct problem *failure) {
    (void)reply;
    struct lease *lease = context;
    timer_once(lease->guard_timer, failure ? guard_pause : 0);
}

static void on_guard_reply(void *context, const json_t *reply, const struct problem *failure) {
    struct lease *lease = context;
    if (failure) {
        timer_once(lease->guard_timer, guard_pause);
        return;
    }
    struct roster roster = {0};
    roster_read(&roster, reply);
    struct lease_state state = lease->state;
    if (roster.leader.created != lease->guarded) {
        state.lost_term = lease->guarded;
        publish(lease, &state);
    } else if (roster.doubt.value) {
        struct buffer body = {0};
        etcd_txn_begin(&body, ETCD_LEADER_KEY, lease->guarded);
        etcd_txn_delete(&body, ROSTER_DOUBT_KEY, NULL);
        etcd_txn_end(&body);
        etcd_post(lease->etcd, &lease->guard_call, "kv/txn", &body, call_timeout, on_doubt_deleted,
                  lease);
    } else {
        state.undoubted = lease->guard_asked;
        publish(lease, &state);
        timer_once(lease->guard_timer, guard_pause);
    }
    roster_finish(&roster);
}

static void guard(void *context) {
    struct lease *lease = context;
    uv_mutex_lock(&lease->mutex);
    lease->guarded = lease->term;
    /* After etcd has gone back to an older copy, a term's number can come again. */
    lease->state.lost_term = 0;
    uv_mutex_unlock(&lease->mutex);
    timer_stop(lease->guard_timer);
    etcd_cancel(&lease->guard_call);
    if (lease->guarded) {
        lease->guard_asked = steady_seconds();
        struct buffer body = {0};
        etcd_emit_range(&body, ETCD_LEADER_KEY, ROSTER_DOUBT_KEY " ", 0);
        etcd_post(lease->etcd, &lease->guard_call, "kv/range", &body, call_timeout, on_guard_reply,
                  lease);
    }
}

static void on_guard_changed(uv_async_t *handle) {
    guard(handle->data);
}

static void on_news(uv_async_t *handle) {
    struct lease *lease = handle->data;
    uv_mutex_lock(&lease->mutex);
    lease->news_waiting_since = 0;
    uv_mutex_unlock(&lease->mutex);
    lease->changed(lease->context);
}

static void on_stop(uv_async_t *handle) {
    uv_stop(handle->loop);
}

static void run_thread(void *context) {
    struct lease *lease = context;
    ask(lease);
    uv_run(&lease->loop, UV_RUN_DEFAULT);
}

/* With the thread ended or never started, so its loop is ours to run. */
static void take_apart(struct lease *lease) {
    etcd_cancel(&lease->call);
    etcd_cancel(&lease->guard_call);
    etcd_destroy(lease->etcd);
    timer_destroy(lease->guard_timer);
    uv_close((uv_handle_t *)&lease->guard_changed, NULL);
    timer_destroy(lease->timer);
    uv_close((uv_handle_t *)&lease->stop, NULL);
    uv_run(&lease->loop, UV_RUN_DEFAULT);
    uv_loop_close(&lease->loop);
    uv_mutex_destroy(&lease->mutex);
    handle_close_and_free(&lease->news);
}

struct lease *lease_create(uv_loop_t *loop, const char *etcd_urls, void (*changed)(void *context),
                           void *context, struct problem *problem) {
    struct lease *lease = must_alloc(sizeof *lease);
    int error = uv_loop_init(&lease->loop);
    if (!error) {
        lease->changed = changed;
        lease->context = context;
        lease->news.data = lease;
        uv_mutex_init(&lease->mutex);
        uv_async_init(loop, &lease->news, on_news);
        uv_async_init(&lease->loop, &lease->stop, on_stop);
        uv_async_init(&lease->loop, &lease->guard_changed, on_guard_changed);
        lease->guard_changed.data = lease;
        lease->guard_timer = timer_new(&lease->loop, guard, lease);
        lease->timer = timer_new(&lease->loop, ask, lease);
        lease->etcd = etcd_create(&lease->loop, etcd_urls, problem);
        if (lease->etcd && !(error = uv_thread_create(&lease->thread, run_thread, lease))) {
            return lease;
        }
        take_apart(lease);
    } else {
        free(lease);
    }
    if (error) {
        problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "cannot start a thread: %s",
                    uv_strerror(error));
    }
    return NULL;
}

void lease_destroy(struct lease *lease) {
    if (lease) {
        uv_async_send(&lease->stop);
        uv_thread_join(&lease->thread);
        take_apart(lease);
    }
}

struct lease_state lease_read(struct lease *lease) {
    struct lease_state state = {0};
    if (lease) {
        uv_mutex_lock(&lease->mutex);
        state = lease->state;
        uv_mutex_unlock(&lease->mutex);
    }
    return state;
}

bool lease_failure(struct lease *lease, struct problem *failure) {
    uv_mutex_lock(&lease->mutex);
    bool is_failing = lease->is_failing;
    if (is_failing) {
        *failure = lease->failure;
    }
    uv_mutex_unlock(&lease->mutex);
    return is_failing;
}

void lease_guard(struct lease *lease, int64_t term) {
    if (!lease || lease->term == term) {
        return;
    }
    uv_mutex_lock(&lease->mutex);
    lease->term = term;
    uv_mutex_unlock(&lease->mutex);
    uv_async_send(&lease->guard_changed);
}
