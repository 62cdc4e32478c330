#include "protocol/geometry/quat.h"

#include "protocol/geometry/scalar.h"

static struct quat weighted_sum(struct quat a, double of_a, struct quat b, double of_b) {
    return (struct quat){a.x * of_a + b.x * of_b, a.y * of_a + b.y * of_b, a.z * of_a + b.z * of_b,
                         a.w * of_a + b.w * of_b};
}

static struct quat divided(struct quat q, double divisor) {
    return (struct quat){q.x / divisor, q.y / divisor, q.z / divisor, q.w / divisor};
}

struct quat quat_from_axis_angle(struct vec3 axis, double degrees) {
    double sine;
    double cosine;
    sincos_degrees(degrees / 2, &sine, &cosine);
    return (struct quat){axis.x * sine, axis.y * sine, axis.z * sine, cosine};
}

struct quat quat_from_angles(struct angles angles) {
    struct quat yaw = quat_from_axis_angle(vec3(0, 1, 0), angles.yaw);
    struct quat pitch = quat_from_axis_angle(vec3(1, 0, 0), angles.pitch);
    struct quat roll = quat_from_axis_angle(vec3(0, 0, 1), angles.roll);
    return quat_canonical(quat_multiply(quat_multiply(yaw, pitch), roll));
}

/* Each candidate is the quaternion times four of one of its own components. The one that belongs
 * to the largest component loses no precision. */
struct quat quat_from_basis(const struct basis *basis) {
    struct vec3 r = basis->right;
    struct vec3 u = basis->up;
    struct vec3 b = basis->back;
    struct quat scaled;
    if (r.x + u.y + b.z > 0) {
        scaled = (struct quat){u.z - b.y, b.x - r.z, r.y - u.x, 1 + r.x + u.y + b.z};
    } else if (r.x >= u.y && r.x >= b.z) {
        scaled = (struct quat){1 + r.x - u.y - b.z, r.y + u.x, b.x + r.z, u.z - b.y};
    } else if (u.y >= b.z) {
        scaled = (struct quat){r.y + u.x, 1 - r.x + u.y - b.z, u.z + b.y, b.x - r.z};
    } else {
        scaled = (struct quat){b.x + r.z, u.z + b.y, 1 - r.x - u.y + b.z, r.y - u.x};
    }
    return quat_canonical(quat_normalize(scaled));
}

struct basis quat_to_basis(struct quat q) {
    double xx = q.x * q.x, yy = q.y * q.y, zz = q.z * q.z, ww = q.w * q.w;
    double xy = q.x * q.y, xz = q.x * q.z, yz = q.y * q.z;
    double wx = q.w * q.x, wy = q.w * q.y, wz = q.w * q.z;
    /* Dividing by the squared length keeps the zeros and ones of a quarter turn exact. */
    double n = (xx + yy) + (zz + ww);
    return (struct basis){
        .right = vec3(((ww + xx) - (yy + zz)) / n, 2 * (xy + wz) / n, 2 * (xz - wy) / n),
        .up = vec3(2 * (xy - wz) / n, ((ww + yy) - (xx + zz)) / n, 2 * (yz + wx) / n),
        .back = vec3(2 * (xz + wy) / n, 2 * (yz - wx) / n, ((ww + zz) - (xx + yy)) / n),
    };
}

struct angles quat_to_angles(struct quat q) {
    struct basis basis = quat_to_basis(q);
    return angles_from_basis(&basis);
}

struct quat quat_multiply(struct quat a, struct quat b) {
    return (struct quat){
        a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
        a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
        a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
        a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
    };
}

struct quat quat_inverse(struct quat q) {
    return (struct quat){-q.x, -q.y, -q.z, q.w};
}

struct vec3 quat_rotate(struct quat q, struct vec3 v) {
    struct basis basis = quat_to_basis(q);
    return basis_to_world(&basis, v);
}

double quat_dot(struct quat a, struct quat b) {
    return a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w;
}

struct quat quat_normalize(struct quat q) {
    double extent = fmax(vec3_extent(vec3(q.x, q.y, q.z)), fabs(q.w));
    if (extent == 0) {
        return QUAT_IDENTITY;
    }
    struct quat scaled = divided(q, extent);
    return divided(scaled, sqrt(quat_dot(scaled, scaled)));
}

struct quat quat_canonical(struct quat q) {
    return q.w < 0 ? divided(q, -1) : q;
}

double quat_angle_between(struct quat a, struct quat b) {
    struct quat turn = quat_multiply(quat_inverse(a), b);
    return 2 * atan2_degrees(vec3_length(vec3(turn.x, turn.y, turn.z)), fabs(turn.w));
}

struct quat quat_slerp(struct quat a, struct quat b, double t) {
    double side = quat_dot(a, b) < 0 ? -1 : 1;
    double arc = to_radians(quat_angle_between(a, b)) / 2;
    if (arc < 1e-8) {
        return weighted_sum(a, 1 - t, b, side * t);
    }
    return weighted_sum(a, sin((1 - t) * arc) / sin(arc), b, side * sin(t * arc) / sin(arc));
}
