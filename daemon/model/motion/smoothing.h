/* A critically damped follower: two equal first-order lags, one after the other. It trails a
 * steadily moving target by `lag` seconds, and never overshoots one that has stopped. */
#pragma once

#include "daemon/model/limits.h"

struct follower {
    double lag;
    struct shot target;
    struct shot lead;   /* the first stage, which follows the target and carries the momentum */
    struct shot output; /* the second, which follows the lead */
};

/* At rest, with nowhere to go. */
struct follower follower_at(const struct shot *shot);

/* The follower after `seconds` with the same target. */
struct follower follower_after(const struct follower *follower, double seconds,
                               const struct limits *limits);

/* Gives it a new target. It keeps its velocity, unless that is half a turn away. */
void follower_aim(struct follower *follower, const struct shot *target, double lag);

/* After this long, a hundred-thousandth of the way remains. */
double follower_settling_time(const struct follower *follower);
