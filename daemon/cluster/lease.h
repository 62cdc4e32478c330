/* This daemon's lease in etcd. It is renewed all the time, and replaced if it has run out. */
#pragma once

#include "daemon/store/etcd_client.h"

struct lease {
    struct etcd *etcd;
    struct etcd_call call;
    struct timer *timer;
    void (*changed)(struct lease *lease);
    int64_t id; /* 0 while there is none */
    /* On the steady clock. It counts from before the request, so etcd's own deadline is later. */
    double safe_until;
    double asked;
};

/* `changed` is called after each renewal, and when the lease is found to have run out. */
void lease_init(struct lease *lease, struct etcd *etcd, uv_loop_t *loop,
                void (*changed)(struct lease *lease));
void lease_finish(struct lease *lease);

/* Renews it no more and gives it up, which deletes its keys at once. */
void lease_revoke(struct lease *lease, etcd_callback *revoked, void *context);
