/* A rotation as angles and as three axes; quat.h has the third form. */
#pragma once

#include "protocol/geometry/vec3.h"

/* R = Ry(yaw) Rx(pitch) Rz(roll), in degrees by the right-hand rule: positive yaw turns left,
 * positive pitch looks up, positive roll tilts the head left. */
struct angles {
    double yaw, pitch, roll;
};

/* The columns of R: where the eye's x, y and z point. It looks along -back. */
struct basis {
    struct vec3 right, up, back;
};

struct basis basis_from_angles(struct angles angles);

/* R v, from eye space to the world, and the way back. */
struct vec3 basis_to_world(const struct basis *basis, struct vec3 v);
struct vec3 basis_to_local(const struct basis *basis, struct vec3 v);

/* Pitch is within ±90. Straight up or down, where yaw and roll are one, the roll is 0. */
struct angles angles_from_basis(const struct basis *basis);

/* The level angles that look along -back, which must not be zero. Straight up or down the yaw is
 * `pole_yaw`. */
struct angles angles_from_back(struct vec3 back, double pole_yaw);

/* Those with `up` at the top of the picture. If `up` lies along `back` they are the level ones. */
struct angles angles_from_back_and_up(struct vec3 back, struct vec3 up, double pole_yaw);

/* The roll that brings `up` to the top at this yaw and pitch; 0 if it lies along the view. */
double roll_toward(struct angles angles, struct vec3 up);

/* Whether two directions lie on one line, either way round, but for rounding. */
bool directions_are_parallel(struct vec3 a, struct vec3 b);
