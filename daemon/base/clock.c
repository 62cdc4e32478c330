#include "daemon/base/clock.h"

#include <math.h>
#include <time.h>

static double read_seconds(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double steady_seconds(void) {
    return read_seconds(CLOCK_MONOTONIC);
}

double wall_seconds(void) {
    return read_seconds(CLOCK_REALTIME);
}

void clock_init(struct clock *clock) {
    clock->offset = wall_seconds() - steady_seconds();
}

double clock_now(const struct clock *clock) {
    /* Whole microseconds print short, and a double of this size holds little more. */
    return round((steady_seconds() + clock->offset) * 1e6) / 1e6;
}
