/* A spline on a globe: an ordinary one in the flat world that its legs are rolled out on. */
#pragma once

#include "daemon/model/limits.h"
#include "daemon/model/motion/leg.h"
#include "daemon/model/motion/spline.h"

struct tour {
    /* A loop comes back turned in the flat world, so it is made as an open spline with one segment
     * more at each end. This is the number of those before the first true one. */
    size_t lead;
    struct leg *legs;
    struct shot *flat_shots;
    const struct shot **shots; /* the true ones */
    struct spline spline;
};

/* The arguments are those of spline_init(). */
struct tour *tour_create(const struct globe *globe, const struct shot *const *shots,
                         const double *spans, size_t segments, bool loop);
void tour_destroy(struct tour *tour);

/* As spline_at(). `anchor` is what the camera turns about there. */
struct moment tour_at(const struct tour *tour, size_t segment, double share, enum anchor *anchor);

/* What takes the place of a segment's length when the speed is to seem even. */
double tour_estimate(const struct globe *globe, const struct shot *from, const struct shot *to);
