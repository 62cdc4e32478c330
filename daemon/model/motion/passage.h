/* The events that a playback comes to, one after another. They are counted and not looked up by
 * time, so that no rounding can skip or repeat one. */
#pragma once

#include "daemon/model/motion/plan.h"

/* The event numbered n is the path's n modulo their count, in lap n divided by it. */
struct passage {
    const struct playback *playback; /* whose path has events, and whose rate is not 0 */
    int64_t number;
};

/* At the first event whose time is `time` or later. */
struct passage passage_from(const struct playback *playback, double time);

/* By the daemon's clock; INFINITY when none is left. */
double passage_time(const struct passage *passage);

const struct path_event *passage_event(const struct passage *passage);
void passage_step(struct passage *passage);
