/* Keeps a follower's clock with the leader's, from round trips. */
#pragma once

#include <stdbool.h>

#include "daemon/base/clock.h"

/* Bounds on the right offset from the steady clock. Zeroed, it knows nothing. */
struct clock_sync {
    bool has_bounds;
    double lowest;
    double highest;
    double updated;
};

/* The leader's clock read `time` between the steady times `sent` and `received`. */
void clock_sync_add(struct clock_sync *sync, double sent, double time, double received);

/* Moves the clock to the middle of the bounds. Once anyone may have read it, it goes back only by
 * less than a request takes, so that no one sees it do so. */
void clock_sync_steer(const struct clock_sync *sync, struct clock *clock, bool has_been_read);
