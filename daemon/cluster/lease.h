/* This daemon's lease in etcd. It is renewed all the time, and replaced if it has run out.
 *
 * That happens on a thread of its own, since restoring or loading a large store keeps the main loop
 * busy for longer than a lease lasts. A main loop that hangs for good still loses it. */
#pragma once

#include <stdint.h>
#include <uv.h>

#include "protocol/base/problem.h"

struct lease;

/* Times are on the steady clock. */
struct lease_state {
    int64_t id; /* 0 while there is none */
    /* It counts from before the request, so etcd's own deadline is later. */
    double safe_until;
    double renewed;
};

/* `changed` is called on `loop` after each renewal, and when the lease is found to have run out. */
struct lease *lease_create(uv_loop_t *loop, const char *etcd_urls, void (*changed)(void *context),
                           void *context, struct problem *problem);

/* The lease itself is left to run out. */
void lease_destroy(struct lease *lease);

/* All zeros for NULL. */
struct lease_state lease_read(struct lease *lease);
