/* A smooth curve of shots: cubic Hermite segments with a continuous velocity. A segment between two
 * equal shots stands still. */
#pragma once

#include "daemon/model/motion/knot.h"

struct spline {
    struct knot *knots;
    size_t segments; /* one fewer than the knots */
    bool is_perspective;
};

/* `shots` has one more entry than `spans`, which are the segments' lengths in the parameter and are
 * positive. The shots must outlive the spline. In a loop the last equals the first. `is_paced`
 * tells that pacing.h will set its speed. */
void spline_init(struct spline *spline, const struct shot *const *shots, const double *spans,
                 size_t segments, bool loop, bool is_paced);
void spline_finish(struct spline *spline);

/* `share` runs from 0 to 1 over the segment. */
struct moment spline_at(const struct spline *spline, size_t segment, double share);

/* Only the eye of that, which is cheaper. */
struct vec3 spline_eye(const struct spline *spline, size_t segment, double share);
