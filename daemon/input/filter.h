/* Takes the jitter out of a tracker's pose: the "1 euro filter" of Casiez, Roussel and Vogel
 * (2012). It is a low-pass filter whose cutoff rises with the speed. `struct filter filter = {0}`
 * has seen nothing, and passes the next pose as it is. */
#pragma once

#include "protocol/geometry/quat.h"

struct filter {
    bool has_pose;
    double time;
    struct vec3 position, velocity;
    struct quat rotation;
    struct vec3 spin; /* its axis, times degrees a second */
};

/* Replaces the pose, which is in metres, with the filtered one. `cutoff` is in hertz, at rest. */
void filter_apply(struct filter *filter, double cutoff, double time, struct vec3 *position,
                  struct quat *rotation);
