/* Rotations as unit quaternions. q and -q are the same rotation. */
#pragma once

#include "protocol/geometry/rotation.h"

struct quat {
    double x, y, z, w;
};

#define QUAT_IDENTITY ((struct quat){0, 0, 0, 1})

/* `axis` has unit length. */
struct quat quat_from_axis_angle(struct vec3 axis, double degrees);

/* Both give the one of q and -q that quat_canonical() picks. */
struct quat quat_from_angles(struct angles angles);
struct quat quat_from_basis(const struct basis *basis);

struct basis quat_to_basis(struct quat q);
struct angles quat_to_angles(struct quat q);

/* First b, then a: the product of their matrices in this order. */
struct quat quat_multiply(struct quat a, struct quat b);
struct quat quat_inverse(struct quat q);
struct vec3 quat_rotate(struct quat q, struct vec3 v);

double quat_dot(struct quat a, struct quat b);

/* Unit length, however long or short it was. Zero gives the identity. */
struct quat quat_normalize(struct quat q);

/* The one of q and -q whose w is not negative. */
struct quat quat_canonical(struct quat q);

/* At a constant rate along the shorter way. */
struct quat quat_slerp(struct quat a, struct quat b, double t);

/* The turn from one to the other, in degrees from 0 to 180. Accurate for tiny ones too. */
double quat_angle_between(struct quat a, struct quat b);
