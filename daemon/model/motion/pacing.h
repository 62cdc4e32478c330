/* Even speed: how far the eye travels along a segment of a spline, and where it is after a given
 * share of that. */
#pragma once

#include "daemon/model/motion/spline.h"

enum {
    PACING_STRETCHES = 32
};

struct pacing {
    /* If the eye hardly moves, as in a pan or a zoom, this is how far the picture moves at the
     * center, so that such a segment still takes time. */
    double length;
    bool follows_eye;
    double reached[PACING_STRETCHES + 1]; /* the eye's way to the end of each stretch */
};

/* An estimate of that length from the two ends alone. It is 0 if they show the same. */
double pacing_estimate(const struct shot *from, const struct shot *to);

void pacing_measure(struct pacing *pacing, const struct spline *spline, size_t segment);

/* The share of the segment's parameter at which `share` of its length is done. */
double pacing_parameter(const struct pacing *pacing, const struct spline *spline, size_t segment,
                        double share);
