/* What every part of the daemon runs on. The daemon owns it, and it outlives them all. */
#pragma once

#include <uv.h>

#include "daemon/api/metrics.h"
#include "daemon/base/clock.h"
#include "daemon/model/world.h"

struct runtime {
    uv_loop_t *loop;
    struct world *world;
    const struct clock *clock;
    double rate;                 /* of ticks and lockstep frames, a second */
    struct ticker *ticker;       /* NULL unless this daemon runs the model */
    struct scheduler *scheduler; /* the same */
    int format; /* the newest version of what is stored that all the cluster's daemons read */
    struct metrics metrics;
};
