/* Projective maps, rectangles and outlines in a plane. */
#pragma once

#include <stddef.h>

#include "protocol/geometry/vec2.h"

/* (x w, y w, w) = m (x, y, 1). */
struct homography {
    double m[3][3];
};

#define HOMOGRAPHY_IDENTITY ((struct homography){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}})

struct vec2 homography_apply(const struct homography *map, struct vec2 point);
struct homography homography_invert(const struct homography *map);
/* `first`, and then `second`. */
struct homography homography_chain(const struct homography *first, const struct homography *second);

struct point_pair {
    struct vec2 from, to;
};

/* The best map for four or more pairs. False if they lie almost in a line. */
bool homography_fit(const struct point_pair *pairs, size_t count, struct homography *map);

/* The best map that only turns, scales and moves. */
struct homography similarity_fit(const struct point_pair *pairs, size_t count);

struct rect {
    struct vec2 low, high;
};

#define EMPTY_RECT ((struct rect){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

void rect_include(struct rect *rect, struct vec2 point);
bool rects_meet(struct rect a, struct rect b);

/* Between a point and its fractions of the rectangle. */
struct vec2 rect_fractions(struct rect rect, struct vec2 point);
struct vec2 rect_point(struct rect rect, struct vec2 fractions);

/* Clockwise from the top left of the unit square. */
extern const struct vec2 unit_corners[4];

enum {
    OUTLINE_POINTS = 64
};

struct outline {
    struct vec2 points[OUTLINE_POINTS];
};

/* Round the unit square. Every sixteenth point is one of `unit_corners`. */
struct outline unit_outline(void);
struct rect outline_rect(const struct outline *outline);

/* The largest rectangle within `bounds` that the outlines cover together, to a thousandth of its
 * size. */
struct rect largest_covered_rect(const struct outline *outlines, size_t count, struct rect bounds);

static inline double vec2_distance(struct vec2 a, struct vec2 b) {
    return hypot(a.x - b.x, a.y - b.y);
}

/* Reorders the values. 0 if there are none. */
double median(double *values, size_t count);
