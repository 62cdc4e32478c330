/* The way of the eye from one pose on a globe to the next: along the great circle, and higher the
 * farther it goes.
 *
 * The globe is rolled along that circle on a flat world, where X and Z are the ground and Y is the
 * height. Transitions and splines work there as they always do, and leg_place() brings each of
 * their poses back. Rolling has no special case at a pole or the date line. */
#pragma once

#include <stddef.h>

#include "protocol/geometry/globe.h"

struct leg {
    struct globe globe;
    struct quat frame;     /* takes the flat world's axes to the true ones, at the start */
    struct pose from, to;  /* in the flat world */
    struct vec3 direction; /* there, level and of unit length */
    double length;         /* on the ground */
    double scales[2];      /* the heights at the ends, but not too near the ground */
    double phases[2];      /* the ends of r in leg.c; equal if the eye moves only up or down */
};

/* `before` is NULL, or a leg that ends at `from`, whose flat world this one goes on in. */
struct leg leg_between(const struct globe *globe, const struct pose *from, const struct pose *to,
                       const struct leg *before);

/* The true pose for a flat one whose eye has made `progress` of the straight way, give or take a
 * curve's own bend. */
struct pose leg_place(const struct leg *leg, const struct pose *flat, double progress);

/* The same with no climb, for an eye that swings about its center. */
struct pose leg_unroll(const struct leg *leg, const struct pose *flat);

/* How long the leg seems: its length, with each piece divided by the height there. */
double leg_seeming_length(const struct leg *leg);

/* The share of the mean speed that suits the height at an end, 0 or 1. It is at most 1. */
double leg_speed_share(const struct leg *leg, int end);
