/* How far each point of an output is from the nearest one that is blocked. */
#pragma once

#include <stddef.h>

#include "protocol/geometry/vec2.h"

/* `struct clearance clearance = {0}` is that of an output with nothing blocked. */
struct clearance {
    int columns, rows;
    float *distances; /* at the nodes of a lattice; negative where it is blocked */
};

typedef bool blocked_test(const void *context, struct vec2 point);

/* `size` is the lattice's, and should have the output's shape. What fits between its nodes may be
 * missed. */
void clearance_init(struct clearance *clearance, const size_t size[2], blocked_test *is_blocked,
                    const void *context);
void clearance_finish(struct clearance *clearance);

/* In fractions of the output's longer side, and at most 2. */
double clearance_at(const struct clearance *clearance, struct vec2 point);
