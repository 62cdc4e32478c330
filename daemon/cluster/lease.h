/* This daemon's lease in etcd. It is renewed all the time, and replaced if it has run out.
 *
 * That happens on a thread of its own, since restoring or loading a large store keeps the main loop
 * busy for longer than a lease lasts. A main loop that hangs for good still loses it. For the same
 * reason it is this thread that answers a follower's doubt (see election.h). */
#pragma once

#include <stdint.h>
#include <uv.h>

#include "protocol/base/problem.h"

/* The shortest that etcd grants with its default timing. */
enum {
    LEASE_SECONDS = 2
};

struct lease;

/* Times are on the steady clock. */
struct lease_state {
    int64_t id; /* 0 while there is none */
    /* It counts from before the request, so etcd's own deadline is later. */
    double safe_until;
    double renewed;
    double undoubted;  /* etcd had the guarded term, and no doubt of it, at or after this time */
    int64_t lost_term; /* one that was guarded, and that etcd no longer has */
};

/* `changed` is called on `loop` whenever the state may have changed. */
struct lease *lease_create(uv_loop_t *loop, const char *etcd_urls, void (*changed)(void *context),
                           void *context, struct problem *problem);

/* The lease itself is left to run out. */
void lease_destroy(struct lease *lease);

/* All zeros for NULL. */
struct lease_state lease_read(struct lease *lease);

/* True, with the reason, if the last request for the lease failed. */
bool lease_failure(struct lease *lease, struct problem *failure);

/* Answers doubts of this term from now on, or with 0 of none. */
void lease_guard(struct lease *lease, int64_t term);
