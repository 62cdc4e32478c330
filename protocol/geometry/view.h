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
