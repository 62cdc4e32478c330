/* What a view volume is like, in the terms of technical drawing. Everything is in our own axes. */
#pragma once

#include "protocol/geometry/view.h"

enum side {
    SIDE_LEFT,
    SIDE_RIGHT,
    SIDE_BOTTOM,
    SIDE_TOP,
    SIDE_NEAR,
    SIDE_FAR,
    SIDES
};

/* dot(normal, p) + offset is how far p lies on the inner side. The offset of an infinite far plane
 * is INFINITY. */
struct plane {
    struct vec3 normal;
    double offset;
};

struct plane view_plane(const struct view *view, enum side side);

/* Corners 0 to 3 are the near ones, anticlockwise from the bottom left, and 4 to 7 the far ones,
 * which an infinite volume does not have. */
struct vec3 view_corner(const struct view *view, int corner);

/* Where lines along `direction` meet, with the picture running from -1 to 1, right and up. False if
 * they stay parallel in the picture. */
bool view_vanishing_point(const struct view *view, struct vec3 direction, double point[2]);

/* The length in the picture of a short step along the unit `direction`, over that of an equal step
 * across the picture; for a perspective view, on the line of sight. */
double view_foreshortening(const struct view *view, struct vec3 direction);

enum view_class {
    CLASS_ONE_POINT,
    CLASS_TWO_POINT,
    CLASS_THREE_POINT,
    CLASS_MULTIVIEW,
    CLASS_ISOMETRIC,
    CLASS_DIMETRIC,
    CLASS_TRIMETRIC,
    CLASS_OBLIQUE
};

enum view_class view_classify(const struct view *view);
