/* All that a renderer needs: where an eye is, how it is turned and what it sees. A camera resolves
 * to one, and so does each display of a rig. */
#pragma once

#include "protocol/geometry/frustum.h"

/* In our own axes. */
struct view {
    struct vec3 eye;
    struct basis basis;
    struct frustum frustum;
};

struct view_matrices {
    struct mat4 view, projection, view_projection;
};

/* In the caller's axes, clip space and order. */
struct view_matrices view_matrices(const struct view *view, const struct conventions *conventions);

/* Between points of the world and places in the picture. Points are in our own axes, and a place
 * runs from (0,0) at the top left corner to (1,1). */

struct projected {
    /* False for a point in the plane of a perspective eye, or behind it. */
    bool in_front;
    bool visible; /* within the view volume, its faces included */
    double x, y;  /* the place in the picture */
    struct vec3 ndc;
};

/* `conventions` shape `ndc` alone. Numbers are not finite for a point in the plane of the eye. */
struct projected view_project(const struct view *view, const struct conventions *conventions,
                              struct vec3 point);

struct ray {
    struct vec3 origin;    /* the eye, or a point in its plane if the projection is parallel */
    struct vec3 direction; /* of unit length */
};

struct ray view_ray(const struct view *view, double x, double y);
