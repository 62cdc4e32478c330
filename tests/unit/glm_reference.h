/* GLM in doubles, as a second opinion on our geometry. Angles are in degrees. */
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

struct glm_clip {
    bool left_handed;
    bool zero_to_one;
};

void glm_look_at(const double eye[3], const double center[3], const double up[3], bool left_handed,
                 double matrix[16]);

/* The inverse of Translate(eye) Ry(yaw) Rx(pitch) Rz(roll). */
void glm_view_from_angles(const double eye[3], double yaw, double pitch, double roll,
                          double matrix[16]);

/* The rotation of the inverse of a view matrix, as x, y, z, w. */
void glm_view_rotation(const double view[16], double quaternion[4]);
void glm_slerp(const double a[4], const double b[4], double t, double quaternion[4]);

void glm_perspective(double fovy, double aspect, double near, double far, struct glm_clip clip,
                     double matrix[16]);
void glm_infinite_perspective(double fovy, double aspect, double near, double matrix[16]);

/* `box` is left, right, bottom, top, near, far. */
void glm_frustum(const double box[6], bool zero_to_one, double matrix[16]);
void glm_ortho(const double box[6], struct glm_clip clip, double matrix[16]);

/* Window coordinates in a 1 by 1 viewport, from the bottom left, with OpenGL's depth. */
void glm_project(const double point[3], const double view[16], const double projection[16],
                 double window[3]);

#ifdef __cplusplus
}
#endif
