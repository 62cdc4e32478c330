/* Turns a view into what Unreal's FMinimalViewInfo takes. It needs no header of the engine's.
 * Subscribe to the view with no options: this converts the axes itself. */
#pragma once

#include <camrig.h>
#include <math.h>

struct camrig_unreal_view {
    double location[3];
    double rotation[4]; /* x, y, z, w of an FQuat */
    float fov;          /* horizontal, in degrees, before the offset is applied */
    float aspect_ratio;
    double off_center_offset[2];
    float near_clip_plane;
};

/* `scale` is Unreal's units in one of camrig's: 100 for a camera in metres. Returns false for an
 * orthographic view. */
static inline bool camrig_to_unreal(const struct camrig_view *view, double scale,
                                    struct camrig_unreal_view *unreal) {
    const double *eye = view->eye, *q = view->quaternion, *p = view->projection_matrix;
    /* Unreal's X, Y and Z are camrig's -Z, X and Y. That changes the hand, and so turns an axis of
     * rotation round. */
    unreal->location[0] = -eye[2] * scale;
    unreal->location[1] = eye[0] * scale;
    unreal->location[2] = eye[1] * scale;
    unreal->rotation[0] = q[2];
    unreal->rotation[1] = -q[0];
    unreal->rotation[2] = -q[1];
    unreal->rotation[3] = q[3];
    unreal->fov = (float)(2 * atan(1 / p[0]) * 180 / acos(-1.0));
    unreal->aspect_ratio = (float)(p[5] / p[0]);
    unreal->off_center_offset[0] = p[8];
    unreal->off_center_offset[1] = p[9];
    unreal->near_clip_plane = (float)(view->frustum.near_plane * scale);
    return !view->frustum.orthographic;
}
