/* The four edges of a display, for finding its neighbours and measuring the seams between them. */
#pragma once

#include "protocol/geometry/display.h"

enum {
    OUTLINE_EDGES = 4
};

/* A tile's lies in the picture and is measured in fractions of it, a screen's in the room and in
 * metres, a channel's on the unit sphere and in degrees. */
struct edge {
    struct vec3 middle;
    struct vec3 along;   /* anticlockwise round the display, as the viewer sees it */
    struct vec3 outward; /* away from the display */
    struct vec3 probe;   /* where a gap is measured */
    double length;
    double breadth; /* of the display, from this edge to the opposite one */
};

struct outline {
    enum display_type type;
    struct edge edges[OUTLINE_EDGES];
    struct vec3 center;
    double radius;
};

struct outline display_outline(const struct display *display);

/* A quick test that rules out most pairs, and all that differ in type. */
bool outlines_may_meet(const struct outline *a, const struct outline *b);

/* Whether two edges face each other, and are near enough to be a seam. If so `gap` is
 * the distance between them, negative for an overlap. */
bool edges_meet(enum display_type type, const struct edge *a, const struct edge *b, double *gap);
