/* Any projection as one row of numbers that can be interpolated, and the way back. */
#pragma once

#include "daemon/model/shot.h"

enum lens_channel {
    /* Logarithms, so that equal steps look equal. */
    LENS_HEIGHT, /* of the picture at the center */
    LENS_ASPECT,
    /* Of the picture's middle from the center, in widths and heights. */
    LENS_SHIFT_X,
    LENS_SHIFT_Y,
    /* From here on a channel must stay between its ends. The depth range is in units of the
     * distance, so that it keeps the center inside it. */
    LENS_NEAR,
    LENS_SHALLOWNESS, /* 1 / (far - near) */
    LENS_CONVERGENCE, /* 1 in perspective, 0 in a parallel projection */
    LENS_SHEAR_X,
    LENS_SHEAR_Y,
    LENS_CHANNELS
};

struct lens {
    double channels[LENS_CHANNELS];
};

/* A shot on the way between two others. No projection lies between a perspective and a parallel
 * one, so there the eye recedes while the lens narrows, as in a dolly zoom: the picture keeps its
 * size at the center and flattens. `shot` is the one before the eye recedes. */
struct moment {
    struct shot shot;
    double dolly; /* the distance grows by this many times itself; mostly 0 */
    double near;  /* where the near plane belongs, which may be behind the eye of `shot` */
};

struct lens lens_of(const struct shot *shot);

/* The lens must lie between those of `from` and `to`. Where it can, the result is in their terms.
 */
struct moment lens_apply(const struct lens *lens, const struct pose *pose, const struct shot *from,
                         const struct shot *to);

/* What the camera shows. */
struct shot moment_shot(const struct moment *moment);
