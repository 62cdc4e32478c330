/* Between points of the world and points of the picture. Everything here is in our own axes, and a
 * place in the picture runs from (0,0) at its top left corner to (1,1). */
#pragma once

#include "protocol/geometry/view.h"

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
