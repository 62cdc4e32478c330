/* A view volume in eye space. Every kind of projection resolves to one, and every projection matrix
 * is made from one. */
#pragma once

#include "protocol/geometry/conventions.h"
#include "protocol/geometry/mat4.h"

struct frustum {
    /* As glFrustum, on the near plane; or as glOrtho. Only a perspective far may be INFINITY. */
    double left, right, bottom, top, near, far;
    bool orthographic;
    /* For an oblique view, applied first: x' = x - (z + plane) shear[0], and y' likewise. So
     * `shear` is cot(theta), cot(phi). All three are 0 in any other view. */
    double shear[2];
    double plane;
};

/* Whether its matrix is regular, and small enough to multiply by any view matrix. */
bool frustum_is_valid(const struct frustum *frustum);

bool frustum_is_oblique(const struct frustum *frustum);
double frustum_aspect(const struct frustum *frustum);

/* Widened or narrowed about the middle of the picture. An aspect of 0 changes nothing. */
struct frustum frustum_with_aspect(const struct frustum *frustum, double aspect);

/* What left, right, bottom and top are multiplied by at `depth` in front of the eye. */
double frustum_spread(const struct frustum *frustum, double depth);

/* The point in eye space, `depth` in front of the eye, that shows at (x, y) of the picture. Both
 * run from 0 to 1, from the bottom left. */
struct vec3 frustum_point(const struct frustum *frustum, double x, double y, double depth);

/* The angles between opposite sides, in degrees; 0 if they are parallel. */
double frustum_fovx(const struct frustum *frustum);
double frustum_fovy(const struct frustum *frustum);

/* The projection matrix. It is column-major whatever `row_major` says. */
struct mat4 frustum_matrix(const struct frustum *frustum, const struct conventions *conventions);
