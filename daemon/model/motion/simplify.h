/* A path with few keys through many samples. It touches nothing shared, so any thread may run it.
 */
#pragma once

#include <stdatomic.h>

#include "daemon/model/motion/path.h"
#include "daemon/model/motion/samples.h"

/* How far a path is, or may be, from a sample at that sample's time. */
struct deviation {
    /* Of the eye. As a tolerance, 0 is what takes up `angle` at the distance of the center, or of
     * the ground if that is nearer. */
    double position;
    double angle; /* degrees: of the camera's turn, and of each edge of the picture */
};

struct simplification {
    const struct samples *samples; /* two at least */
    struct deviation tolerance; /* doubled as often as it takes to need no more than `most_keys` */
    size_t most_keys;
    const atomic_bool *is_cancelled;
    struct deviation deviation; /* the largest that the result has */
};

/* NULL if it was cancelled, or if the samples are so extreme that no tolerance holds. */
struct path *simplify(struct simplification *job, const char *name);
