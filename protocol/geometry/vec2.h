/* Points of a picture or an output, in fractions from its top left. */
#pragma once

#include <math.h>
#include <stdbool.h>

struct vec2 {
    double x, y;
};

static inline double clamp(double value, double lowest, double highest) {
    if (value < lowest) {
        return lowest;
    }
    return value > highest ? highest : value;
}

/* Twice the area of a triangle, positive if it runs clockwise. */
static inline double vec2_area(struct vec2 a, struct vec2 b, struct vec2 c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/* Whether it lies from (0,0) to (1,1), but for rounding. NaN does not. */
static inline bool vec2_is_inside(struct vec2 point) {
    return fabs(point.x - 0.5) <= 0.5 + 1e-9 && fabs(point.y - 0.5) <= 0.5 + 1e-9;
}
