#include "daemon/cluster/lease.h"

#include "daemon/base/timer.h"
#include "daemon/store/etcd_json.h"

/* The shortest that etcd grants with its default timing. */
enum {
    LEASE_SECONDS = 2
};

static const double renewal_pause = 0.2;
static const double retry_pause = 0.05;
/* Short, to leave time for another member before the lease runs out. */
static const double call_timeout = 0.5;
/* For clocks that run at different speeds, and pushes that are on their way out. */
static const double safety_margin = 0.1;

static void on_reply(void *context, const json_t *reply, const struct problem *failure) {
    struct lease *lease = context;
    if (failure) {
        timer_once(lease->timer, retry_pause);
        return;
    }
    int64_t seconds = etcd_number(reply, "TTL");
    lease->id = seconds > 0 ? etcd_number(reply, "ID") : 0;
    lease->safe_until = seconds > 0 ? lease->asked + (double)seconds - safety_margin : 0;
    timer_once(lease->timer, lease->id ? renewal_pause : 0);
    lease->changed(lease);
}

static void ask(void *context) {
    struct lease *lease = context;
    struct buffer body = {0};
    etcd_emit_single(&body, lease->id ? "ID" : "TTL", lease->id ? lease->id : LEASE_SECONDS);
    lease->asked = steady_seconds();
    etcd_post(lease->etcd, &lease->call, lease->id ? "lease/keepalive" : "lease/grant", &body,
              call_timeout, on_reply, lease);
}

void lease_init(struct lease *lease, struct etcd *etcd, uv_loop_t *loop,
                void (*changed)(struct lease *lease)) {
    *lease = (struct lease){.etcd = etcd, .timer = timer_new(loop, ask, lease), .changed = changed};
    ask(lease);
}

void lease_finish(struct lease *lease) {
    etcd_cancel(&lease->call);
    timer_destroy(lease->timer);
}

void lease_revoke(struct lease *lease, etcd_callback *revoked, void *context) {
    struct buffer body = {0};
    etcd_emit_single(&body, "ID", lease->id);
    timer_stop(lease->timer);
    lease->id = 0;
    lease->safe_until = 0;
    etcd_post(lease->etcd, &lease->call, "lease/revoke", &body, call_timeout, revoked, context);
}
