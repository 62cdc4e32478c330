#include "daemon/cluster/clock_sync.h"

#include <math.h>

static const double most_drift = 100e-6;
static const double most_step_back = 20e-6;

void clock_sync_add(struct clock_sync *sync, double sent, double time, double received) {
    /* Old bounds loosen by as much as two crystals can have drifted apart. */
    double drift = (received - sync->updated) * most_drift;
    double lowest = fmax(time - received, sync->lowest - drift);
    double highest = fmin(time - sent, sync->highest + drift);
    bool agrees = sync->has_bounds && lowest <= highest;
    *sync = (struct clock_sync){true, agrees ? lowest : time - received,
                                agrees ? highest : time - sent, received};
}

void clock_sync_steer(const struct clock_sync *sync, struct clock *clock, bool has_been_read) {
    double middle = (sync->lowest + sync->highest) / 2;
    if (!has_been_read) {
        clock->offset = middle;
        return;
    }
    /* Forward at once only as far as is certain, since a step too far takes long to undo. */
    double gentle =
        fmin(fmax(middle, clock->offset - most_step_back), clock->offset + most_step_back);
    clock->offset = fmax(gentle, sync->lowest);
}
