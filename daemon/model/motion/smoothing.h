/* A critically damped filter: two equal first-order lags, one after the other. It trails a
 * steadily moving target by `lag` seconds, and never overshoots one that has stopped. */
#pragma once

#include "daemon/model/limits.h"

struct damper {
    double lag;
    struct shot target;
    struct shot lead;  /* the first stage, which follows the target and carries the momentum */
    struct shot shown; /* the second, which follows the lead */
};

/* At rest, with nowhere to go. */
struct damper damper_at(const struct shot *shot);

/* The damper after `seconds` with the same target. */
struct damper damper_after(const struct damper *damper, double seconds,
                           const struct limits *limits);

/* Gives it a new target. It keeps its velocity, unless that is half a turn away. */
void damper_aim(struct damper *damper, const struct shot *target, double lag);

/* After this long, a hundred-thousandth of the way remains. */
double damper_settling_time(const struct damper *damper);
