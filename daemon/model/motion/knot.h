/* A key of a spline, with the velocities at which the camera passes it. Both segments that meet
 * there use the same ones, which is what makes the spline smooth. */
#pragma once

#include <stddef.h>

#include "daemon/model/motion/lens.h"

/* Per unit of the spline's parameter. */
struct velocity {
    struct vec3 eye, center;
    struct vec3 angles; /* yaw, pitch and roll, in degrees */
    struct vec3 spin;   /* the same as an axis in the world, in radians */
    double distance;    /* of its logarithm */
    struct lens lens;
};

struct knot {
    const struct shot *shot;
    struct vec3 angles;   /* the shot's, unwrapped to follow on from the knot before */
    struct quat rotation; /* the one of q and -q that follows on likewise */
    double distance;      /* its logarithm */
    /* Where all knots are in perspective, the height is at distance 1, so that a dolly alone cannot
     * disturb the field of view. */
    struct lens lens;
    struct velocity velocity;

    /* About the segment that starts here. */
    double span;       /* of the parameter; positive */
    bool by_angles;    /* it turns by yaw and pitch, so that a level camera stays level */
    bool about_center; /* the center follows the curve and the eye swings round it */
};

/* Sets the velocities of `count` knots, two at least, that have all else. In a loop, the last knot
 * has the first one's shot. `is_paced` tells that the eye will go through them at an even speed. */
void knots_set_velocities(struct knot *knots, size_t count, bool loop, bool is_paced);
