/* How a caller wants its numbers. Inside, everything is right-handed with Y up; other axes and clip
 * spaces exist only at the edge. All zeros is the default. */
#pragma once

#include <stdbool.h>

#include "protocol/geometry/quat.h"

enum clip_space {
    CLIP_OPENGL,
    CLIP_DIRECT3D,
    CLIP_METAL,
    CLIP_WEBGPU,
    CLIP_VULKAN
};

/* Our (x,y,z) is, in this order, the caller's (x,y,z), (x,-z,y), (x,y,-z) and (-z,x,y). */
enum world_axes {
    AXES_Y_UP,
    AXES_Z_UP,
    AXES_Y_UP_LEFT,
    AXES_Z_UP_LEFT
};

struct conventions {
    enum clip_space clip;
    enum world_axes axes;
    bool reversed_depth;
    bool row_major;
};

/* In a left-handed world the eye looks down its +Z. */
bool axes_are_left_handed(enum world_axes axes);

/* A point or direction from our world to the caller's, and back. Both are exact. */
struct vec3 vec3_to_axes(struct vec3 ours, enum world_axes axes);
struct vec3 vec3_from_axes(struct vec3 theirs, enum world_axes axes);

/* An eye's rotation. The caller's is the rotation of the inverse of its view matrix. */
struct basis basis_to_axes(const struct basis *ours, enum world_axes axes);
struct quat quat_to_axes(struct quat ours, enum world_axes axes);
struct quat quat_from_axes(struct quat theirs, enum world_axes axes);

/* Where the near and the far plane land, after the division by w. */
double clip_near_depth(const struct conventions *conventions);
double clip_far_depth(const struct conventions *conventions);
