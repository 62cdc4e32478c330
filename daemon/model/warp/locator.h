/* Finds the triangle that holds a point of the unit square, through a grid of buckets. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "protocol/geometry/vec2.h"

/* `struct locator locator = {0}` is empty. */
struct locator {
    struct vec2 *points;
    const uint32_t (*triangles)[3];
    int side;
    uint32_t *starts; /* of each bucket in `entries`, and the end of the last */
    uint32_t *entries;
};

struct location {
    const uint32_t *corners;
    double shares[3]; /* barycentric */
};

/* Takes over `points`, and borrows `triangles`. One with a corner that is NaN is left out. */
void locator_init(struct locator *locator, struct vec2 *points, const uint32_t (*triangles)[3],
                  size_t count);
void locator_finish(struct locator *locator);

/* Of several triangles it gives the last, which is the one drawn on top. */
bool locator_find(const struct locator *locator, struct vec2 point, struct location *found);
