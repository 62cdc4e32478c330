/* Where a camera is and how it is turned. The members overlap, so that each reads back as it was
 * written; make a pose with these functions, which keep them in agreement. */
#pragma once

#include "protocol/geometry/quat.h"

#define WORLD_UP ((struct vec3){0, 1, 0})

struct pose {
    struct vec3 eye, center, up;
    double distance;
    /* What matrices are made from. Each is in (-180, 180]: a pitch that was written beyond ±90
     * stays so, since folding it would make the same write turn the camera again. */
    struct angles angles;
    /* `up` was derived for a level camera at or past a pole; a look-at returns to WORLD_UP. */
    bool up_is_provisional;
};

/* At (0,0,10), looking at the origin. */
struct pose pose_default(void);

/* From angles, which are wrapped. `up` is the world's if the camera is level and its pitch is
 * between -90 and 90, else its own. */
struct pose pose_at_eye(struct vec3 eye, struct angles angles, double distance);
struct pose pose_around_center(struct vec3 center, struct angles angles, double distance);

/* As gluLookAt. Looking along `up` gives roll 0 and, if that is vertical, the yaw `pole_yaw`. */
struct pose pose_look_at(struct vec3 eye, struct vec3 center, struct vec3 up, double pole_yaw);

/* The same pose, `up` included, somewhere else. */
struct pose pose_translated(const struct pose *pose, struct vec3 offset);

/* The `up` that a new eye or center is combined with. */
struct vec3 pose_lasting_up(const struct pose *pose);

struct basis pose_basis(const struct pose *pose);
struct quat pose_quaternion(const struct pose *pose);

bool pose_looks_along_up(const struct pose *pose);
bool pose_equal(const struct pose *a, const struct pose *b);

/* Whether the eye is apart from the center, `up` is not zero, and all is within bounds. */
bool pose_is_valid(const struct pose *pose);
bool point_is_in_bounds(struct vec3 point);
